format: jb-book
root: book/index
parts:
  - chapters:
      - file: book/explorer
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/thermodynamics
      - file: book/sampling
      - file: book/lyapunov
      - file: book/ensemble
      - file: book/critical-fit
      - file: book/crossover
      - file: book/walk
      - file: book/your-lattice
  - chapters:
      - file: book/conclusions
  - caption: Appendix
    chapters:
      - file: book/scorecard
      - file: book/figures
      - file: book/departures
  - caption: Manual
    chapters:
      - file: book/notation
      - file: book/rerunning
      - file: book/own-work
      - file: book/planning
      - file: book/command-line
      - file: book/input-files
      - file: book/api
      - file: book/data-format
      - file: book/cluster
      - file: book/performance
      - file: book/developing
      - file: book/citing
      - file: book/bibliography
