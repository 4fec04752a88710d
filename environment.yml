# From the root of a clone: conda env create -f environment.yml
# The bounds are those of pyproject.toml, and a test keeps the two lists alike.
name: dnlse
channels: [conda-forge, nodefaults]
dependencies:
  - python>=3.11,<3.15
  # the library
  - arviz-stats>=0.7
  - beautifulsoup4>=4.12
  - emcee>=3.1.5
  - filelock>=4
  - h5netcdf>=1.6
  - h5py
  - lazy-loader>=0.4
  - loky>=3.5
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - platformdirs>=4
  - psutil>=5.9
  - pyyaml>=6
  - scipy>=1.15
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2025.8
  # the book
  - ipykernel>=6.29
  - jupyter-book>=1.0.4,<2
  - jupyterlab>=4
  - jupytext>=1.16
  - matplotlib-base>=3.9
  - myst-nb
  - papermill>=2.6
  - plotly>=6
  - pylatexenc>=2.10
  - pypdfium2>=5
  - pip
  - pip:
      # These two come from pip, as does dnlse itself.
      - mici>=0.3
      - sphinx-mathjax-offline>=0.0.2
      - -e .
