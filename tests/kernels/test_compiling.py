import errno
import fcntl
import os
import signal
import threading

import pytest
from llvmlite import binding, ir
from numba.core import event
from numba.core.registry import cpu_target

from treealign_kernels.compiled import cache
from treealign_kernels.compiled.jit import entry
from treealign_kernels.compiled.vectors import INT32, Emitter, Pointer


def double(x):
    return 2 * x


def loads_from_the_cache():
    fresh = entry(double)
    assert fresh(21) == 42
    return bool(fresh.dispatcher.stats.cache_hits)


def with_a_hole(data):
    code = data.index(b"\x7fELF") if b"\x7fELF" in data else 0
    return data[: code + 64] + bytes(64) + data[code + 128 :]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-40], with_a_hole])
def test_a_damaged_file_is_compiled_again(damage, ending, folder):
    assert not loads_from_the_cache()
    (path,) = folder.rglob(f"*.{ending}")
    path.write_bytes(damage(path.read_bytes()))
    assert not loads_from_the_cache()
    assert loads_from_the_cache()


def test_without_flock_nobody_waits_for_a_dead_job(folder, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    (folder / "double.lock").write_text("1\nanother-node\n")
    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr("time.sleep", lambda _: pytest.fail("it waits"))
    assert [loads_from_the_cache(), loads_from_the_cache()] == [False, True]


def test_ctrl_c_reaches_the_caller_and_not_the_compiler(folder):
    heard = threading.Event()

    class Interrupter(event.Listener):
        def on_start(self, _):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            heard.wait(30)

        def on_end(self, _):
            pass

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with event.install_listener("numba:compile", Interrupter()), pytest.raises(KeyboardInterrupt):
        entry(double)(21)
    heard.set()
    signal.signal(signal.SIGINT, previous)
    assert loads_from_the_cache()  # the compiler went on


def test_instructions_need_no_typed_pointers():
    """llvmlite has deprecated them."""
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(ir.FloatType(), [ir.PointerType()]), "shift")
    emit = Emitter(cpu_target.target_context, ir.IRBuilder(function.append_basic_block()))
    floats = Pointer(function.args[0], ir.FloatType())
    emit.store(floats, emit.load(emit.advance(floats, INT32(1))))
    emit.builder.ret(emit.load_one(floats))
    parsed = binding.parse_assembly(str(module))
    parsed.verify()
    assert "getelementptr float, ptr" in str(parsed) and "load <8 x float>, ptr" in str(parsed)
