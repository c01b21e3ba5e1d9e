"""The cache of compiled code, tried on tiny kernels that are built as the real ones are."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from solver.methods.search import warmup
from solver.methods.search.kernels.cache import is_compiled
from solver.system.code_cache import CodeCache

ENTRY = """
import os
from solver.methods.search.kernels.compiling import entry
from tiny.{name}.steps import times

@entry
def answer(number):
    return times(number) + 1

def compile_kernel():
    answer(1)
    if answer.stats.cache_misses:
        os.write(1, b"{name} %d\\n" % os.getpid())
"""
STEPS = """
from solver.methods.search.kernels.compiling import step

@step
def times(number):
    return {factor} * number
"""
SOLVE = """
import json, os
from solver.methods.search import warmup
from tiny.first.entries import answer as first
from tiny.second.entries import answer as second
warmup.cores = lambda: 2
warmup.load_modules(["tiny.first.entries", "tiny.second.entries"])
print(json.dumps([os.getpid(), first(10), second(10)]))
"""


class Install:
    def __init__(self, folder):
        self.folder, self.cache, self.temporary = folder, folder / "cache", folder / "temporary"

    def write(self, name, factor):
        package = self.folder / "tiny" / name
        package.mkdir(parents=True, exist_ok=True)
        (package / "entries.py").write_text(ENTRY.format(name=name))
        (package / "steps.py").write_text(STEPS.format(factor=factor))

    def solve(self):
        """The kernels' answers, and where each was compiled, if it was."""
        path = os.pathsep.join([str(self.folder), str(Path(__file__).parents[4])])
        places = {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(self.cache), "TMPDIR": str(self.temporary)}
        command = [sys.executable, "-c", SOLVE]
        done = subprocess.run(command, env=os.environ | places, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        *compiled, last = done.stdout.splitlines()
        pid, *answers = json.loads(last)
        where = {name: "here" if int(by) == pid else "child" for name, by in map(str.split, compiled)}
        return answers, where

    def forbid_writing(self):
        """A file stands where each folder would go, since permissions do not stop an administrator."""
        shutil.rmtree(self.cache)
        for blocked in (self.cache, *(package / "__pycache__" for package in self.folder.glob("tiny/*/"))):
            shutil.rmtree(blocked, ignore_errors=True)
            blocked.touch()


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    install = Install(tmp_path_factory.mktemp("install"))
    install.temporary.mkdir()
    install.write("first", 2)
    install.write("second", 3)
    assert install.solve() == ([21, 31], {"first": "child", "second": "child"})
    return install


@pytest.fixture
def install(compiled, tmp_path):
    return Install(shutil.copytree(compiled.folder, tmp_path / "copy"))


@pytest.mark.slow
def test_damaged_code_is_compiled_again_and_the_rest_is_loaded(install):
    (code,) = install.cache.glob("first-*/*.code")
    content = code.read_bytes()
    code.write_bytes(content[:300] + bytes(200) + content[500:])
    assert install.solve() == ([21, 31], {"first": "here"})


@pytest.mark.slow
def test_editing_a_step_compiles_only_its_kernel(install):
    install.write("second", 50)
    assert install.solve() == ([21, 501], {"second": "here"})


@pytest.mark.slow
def test_a_read_only_install_compiles_into_a_temporary_folder(install):
    install.forbid_writing()
    assert install.solve() == ([21, 31], {"first": "child", "second": "child"})
    assert len(list(install.temporary.glob("*/*/*.code"))) == 2


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return CodeCache("solver.methods.search.kernels.tours")


def fill(cache):
    assert cache.load("a.code") is None
    cache.save("a.code", b"machine code")
    assert not cache.is_ready()
    cache.mark_ready()


@pytest.mark.parametrize("name", ["a.code", "ready"])
@pytest.mark.parametrize(
    "spoil",
    [Path.unlink, lambda path: path.write_bytes(b""), lambda path: path.write_bytes(path.read_bytes()[:-1])],
    ids=["deleted", "emptied", "cut short"],
)
def test_a_spoilt_cache_is_not_believed(cache, tmp_path, name, spoil):
    fill(cache)
    assert cache.is_ready()
    spoil(tmp_path / "cache" / cache.folder / name)
    assert not cache.is_ready()


def test_the_search_is_compiled_only_if_its_cache_is_whole(cache, tmp_path, monkeypatch):
    monkeypatch.setattr("solver.methods.search.kernels.cache.code_cache", lambda _: cache)
    fill(cache)
    assert is_compiled()
    (tmp_path / "cache" / cache.folder / "a.code").unlink()
    assert not is_compiled()


def test_with_nowhere_to_write_nothing_fails(cache, tmp_path, monkeypatch):
    (tmp_path / "cache").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "cache"))
    fill(cache)
    assert not cache.is_ready()
    assert not cache.mark_unready()


@pytest.mark.skipif(os.name == "nt", reason="each user has a temporary folder of their own")
def test_a_temporary_folder_that_others_can_write_is_not_trusted(cache, tmp_path):
    (tmp_path / "cache").touch()
    fill(cache)
    assert cache.is_ready()
    next(tmp_path.glob("freshroute-*")).chmod(0o777)
    assert cache.load("a.code") is None


def test_a_kernel_is_stale_once_a_neighbour_that_it_imports_changes(tmp_path, monkeypatch):
    for name, text in {"one": "from near.two.code import f", "two": "from near.three import code"}.items():
        (tmp_path / "near" / name).mkdir(parents=True)
        (tmp_path / "near" / name / "code.py").write_text(text)
    (tmp_path / "near/three").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    folders = set()
    for text in ("LIMIT = 1", "LIMIT = 2"):
        (tmp_path / "near/three/code.py").write_text(text)
        folders.add(CodeCache("near.one").folder)
    assert len(folders) == 2


def test_every_kernel_is_warmed_up():
    packages = Path(warmup.__file__).parent.glob("kernels/*/__init__.py")
    assert sorted(path.parent.name for path in packages) == sorted(k.split(".")[0] for k in warmup.KERNELS)
