"""The decorators of the kernels: their cache, and what they leave alone."""

import importlib.util
import os
import sys
from pathlib import Path

import numba
import pytest
from numba.core import event

from dnlse import map_spectrum
from dnlse.compiled import jit, numba_private

# numba caches only functions that come from a file.
MODULE = """
import numba
from dnlse import map_spectrum
from dnlse.compiled.jit import kernel

@numba.njit(cache=True)
def users_inverse(x):
    return 1 / x

@kernel
def our_inverse(x):
    return 1 / x

def users_step(x, dt):
    return x * users_inverse(dt)
"""


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "source" / "inverses.py"
    path.parent.mkdir()
    path.write_text(MODULE)
    return path


def load(source):
    """Import the file afresh, so that its functions are decorated again."""
    spec = importlib.util.spec_from_file_location(source.stem, source)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def cache_root(tmp_path, monkeypatch):
    """Send our cache to an empty folder, and leave numba's own where it is by default."""
    root = tmp_path / "cache"
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    numba.config.reload_config()
    monkeypatch.setattr(jit.platformdirs, "user_cache_path", lambda name: root)
    monkeypatch.setattr(jit.announcer, "wanted", True)
    jit._cache_folder.cache_clear()
    yield root
    monkeypatch.undo()
    numba.config.reload_config()
    jit._cache_folder.cache_clear()


def numba_settings():
    return {name: value for name, value in vars(numba.config).items() if name.isupper()}


class SettingsRecorder(event.Listener):
    """Notes numba's global settings whenever a compilation starts or ends."""

    def __init__(self):
        self.seen = []

    def on_start(self, compilation):
        self.seen.append(numba_settings())

    on_end = on_start


def test_no_global_setting_changes_while_a_kernel_compiles(source, cache_root):
    before = numba_settings()
    recorder = SettingsRecorder()
    with event.install_listener("numba:compile", recorder):
        assert load(source).our_inverse(4.0) == 0.25
    assert len(recorder.seen) == 2
    assert all(settings == before for settings in [*recorder.seen, numba_settings()])


def test_a_users_function_keeps_its_own_error_model_and_cache(source, cache_root):
    module = load(source)
    run = map_spectrum(module.users_step, [1.0], t_max=2, dt=2.0)
    assert run.final_state == [0.5]
    assert module.our_inverse(0.0) == float("inf")
    with pytest.raises(ZeroDivisionError):
        module.users_inverse(0.0)
    assert Path(module.our_inverse.stats.cache_path).is_relative_to(cache_root)
    assert Path(module.users_inverse.stats.cache_path).is_relative_to(source.parent)


def test_only_the_first_compilation_is_announced_and_a_new_process_needs_none(source, python):
    code = (
        "import sys; sys.path.insert(0, '.'); sys.stderr = sys.stdout; "
        "import inverses; inverses.our_inverse(2.0); inverses.our_inverse(2)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(source.parent / "cache")}
    assert python(code, cwd=source.parent, env=environment).count("compiling") == 1
    assert python(code, cwd=source.parent, env=environment) == ""


def zero_the_middle(content):
    middle = len(content) // 2
    return content[:middle] + bytes(64) + content[middle + 64 :]


@pytest.fixture
def new_process(source, cache_root, monkeypatch):
    """The kernel as a new process finds it, with nothing compiled."""

    def find_kernel():
        module = load(source)
        monkeypatch.setitem(sys.modules, module.__name__, module)  # loading code looks it up
        return module.our_inverse

    return find_kernel


def test_a_copy_of_the_source_elsewhere_compiles_nothing(new_process, source, tmp_path):
    new_process()(4.0)
    copy = tmp_path / source.name
    copy.write_bytes(source.read_bytes())
    inverse = load(copy).our_inverse
    assert inverse(4.0) == 0.25
    assert inverse.stats.cache_hits.total() == 1


@pytest.mark.parametrize(
    "files, damage",
    [("*.nbi", lambda _: b""), ("*.nbc", lambda code: code[:100]), ("*.nbc", zero_the_middle)],
)
def test_a_damaged_cache_rebuilds_itself(new_process, cache_root, files, damage):
    new_process()(4.0)
    (file,) = cache_root.rglob(files)
    file.write_bytes(damage(file.read_bytes()))
    for expected_hits in (0, 1):
        inverse = new_process()
        assert inverse(4.0) == 0.25
        assert inverse.stats.cache_hits.total() == expected_hits


def test_code_that_is_filed_under_another_precision_is_compiled_again(new_process, cache_root):
    """Two processes that compile at once can leave one's code under the other's name."""
    inverse = new_process()
    inverse(numba.float32(3))
    inverse(3.0)
    single, double = sorted(cache_root.rglob("*.nbc"))
    double.write_bytes(single.read_bytes())
    for expected_hits in (0, 1):
        inverse = new_process()
        assert inverse(0.1) == 10
        assert inverse.stats.cache_hits.total() == expected_hits


def test_without_the_compiler_a_call_names_the_cause(source, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    module = load(source)
    with pytest.raises(ValueError, match="unset NUMBA_DISABLE_JIT"):
        module.our_inverse(4.0)
    with pytest.raises(ValueError, match="unset NUMBA_DISABLE_JIT"):
        map_spectrum(module.users_step, [1.0], t_max=2)


def test_kernels_run_where_no_folder_can_be_written(source, cache_root, capsys):
    cache_root.write_text("a file in the folder's place")
    assert load(source).our_inverse(4.0) == 0.25
    assert "No folder can keep them" in capsys.readouterr().err


def test_each_kind_of_processor_has_its_own_folder(tmp_path, monkeypatch):
    def folder_name(processor, features):
        monkeypatch.setattr(numba.config, "CPU_NAME", processor)
        monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
        return jit._folder_name(tmp_path)

    zen = folder_name("znver3", "+avx2,+fma,-avx512f")
    assert zen.startswith("znver3-")
    assert folder_name("znver3", "+fma,+avx2") == zen
    assert folder_name("skylake", "+avx2,+fma,-avx512f") != zen
    assert folder_name("znver3", "+avx2,+fma,+avx512f") != zen


@pytest.mark.parametrize("folder", ["compiled", "dynamics/kernels", "sampling/kernels"])
def test_an_edit_to_any_source_changes_the_folder(tmp_path, folder):
    source = tmp_path / folder / "inverses.py"
    source.parent.mkdir(parents=True)
    source.write_text(MODULE)
    before = jit._folder_name(tmp_path)
    source.write_text(MODULE + "# an edit")
    assert jit._folder_name(tmp_path) != before


def test_the_processor_is_the_one_that_numba_compiles_for():
    codegen = numba.njit(lambda: 0).targetctx.codegen()
    _, name, flags = codegen.magic_tuple()  # by which numba's cache tells processors apart
    enabled = sorted(flag[1:] for flag in flags.split(",") if flag.startswith("+"))
    assert numba_private.target_name() == name
    assert numba_private.target_features() == enabled


def test_a_helper_has_no_entry_point_for_python_or_c():
    add_one = jit.helper(lambda x: x + 1)
    assert numba.njit(lambda x: add_one(x))(1) == 2
    (code,) = add_one.inspect_llvm().values()
    assert "cpython" not in code
    assert "cfunc" not in code
