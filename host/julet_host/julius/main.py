"""Puts a run together from its options."""

import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stderr
from pathlib import Path

from julet_host import version
from julet_host.errors import InputError, warn
from julet_host.julius import adinnet, module_server
from julet_host.julius.build_options import codec_name
from julet_host.julius.config import Config, Section
from julet_host.julius.engine import Engine
from julet_host.julius.inputs import Item, Source, local_items, source_of, stream_rate
from julet_host.julius.module_commands import Commands
from julet_host.julius.module_events import DEFAULT_CODES, OUTPUT_CODES, ModuleEvents, element
from julet_host.julius.output import Console, Recorder, ResultFiles
from julet_host.julius.process import Process
from julet_host.julius.sockets import LOOPBACK, listening_socket
from julet_host.plugins import Plugins


def run_julius(config: Config) -> int:
    general = config.general
    if general.last("-setting", "-version"):
        print(f"julet {version()}, standing in for Julius 4.6")
        return 0
    with ExitStack() as resources:
        if general.last("-logfile", "-nolog"):
            path = os.devnull if general.last("-nolog") else general.text("-logfile")
            log = resources.enter_context(open(path, "w", buffering=1, encoding="utf-8", errors="replace"))
            resources.enter_context(redirect_stderr(log))
        if ignored := config.without_effect():
            warn(f"these options have no effect in julet: {' '.join(ignored)}")
        source, plugins = source_of(general), _plugins(general)
        engine = Engine(_processes(config, source, plugins), source, plugins)
        items = _items(engine, source, general, resources)
        _add_outputs(engine, source, general, resources)
        engine.inbox.fill_from(items)
        return engine.run()


def _plugins(general: Section) -> Plugins:
    plugins = Plugins.named(*(given.values[0] for given in general.given if given.name == "-plugin"))
    if (scale := float(general.text("-lvscale", "1"))) != 1:
        plugins.audio_filters.insert(0, lambda samples: samples * scale)
    return plugins


def _processes(config: Config, source: Source, plugins: Plugins) -> list[Process]:
    processes = []
    for options in config.processes():
        # A Sphinx model, which is a folder, needs its mean taken from speech alone.
        is_batch = source.is_batch and os.path.isfile(options.am.text("-h"))
        processes.append(Process(options, is_batch, plugins))
    if not config.general.last("-module") and not any(process.is_live for process in processes):
        raise InputError("there is nothing to recognise; give -gram, -dfa with -v, -w, or -nlr with -v")
    if len({process.sample_rate for process in processes}) > 1:
        raise InputError("the acoustic models differ in sample rate, but share one input; check -smpFreq")
    return processes


def _port(general: Section, option: str, default: int, resources: ExitStack) -> socket.socket:
    port = general.number(option, default, 0, 65535)
    return resources.enter_context(listening_socket(general.text("-bind", LOOPBACK), port, option))


def _items(engine: Engine, source: Source, general: Section, resources: ExitStack) -> Iterator[Item]:
    if source.name != "adinnet":
        return local_items(source, general, engine.sample_rate, engine.processes[0].dimensions)
    port = _port(general, "-adport", adinnet.DEFAULT_PORT, resources)
    print("julet: adinnet is listening on {}:{}".format(*port.getsockname()), file=sys.stderr, flush=True)
    server = adinnet.AdinnetServer(port)
    engine.outputs.append(server)
    engine.is_server = True
    return server.blocks(stream_rate(general, engine.sample_rate), engine.sample_rate)


def _add_outputs(engine: Engine, source: Source, general: Section, resources: ExitStack) -> None:
    conversion = general.last("-charconv", "-nocharconv")
    encoding = codec_name(conversion.values[1]) if conversion and conversion.values else "utf-8"
    # Files come first, so that they are there when a client hears of the result.
    if general.last("-record"):
        engine.outputs.append(Recorder(Path(general.text("-record"))))
    if general.last("-outfile") and source.is_files:
        engine.outputs.append(ResultFiles(encoding))
    elif general.last("-outfile"):
        warn("-outfile is ignored, since the input is not from files")
    if general.last("-module"):
        _serve_module(engine, general, encoding, resources)
    else:
        engine.outputs.append(Console(general, encoding, source.is_live))


def _serve_module(engine: Engine, general: Section, encoding: str, resources: ExitStack) -> None:
    codes = general.text("-outcode", DEFAULT_CODES)
    if (given := general.last("-outcode")) and set(codes) - set(OUTPUT_CODES):
        raise given.error(f"expected some of the letters {OUTPUT_CODES}")
    port = _port(general, "-module", module_server.DEFAULT_PORT, resources)
    server = module_server.ModuleServer(port, engine.inbox, encoding)
    resources.callback(server.close)
    resources.callback(server.broadcast, element("SYSINFO", PROCESS="ERREXIT"))  # as Julius says on any exit
    engine.outputs.append(ModuleEvents(server.broadcast, codes))
    engine.is_server = True
    engine.has_audience = lambda: bool(server.clients)
    commands = Commands(engine)
    server.start(commands.greet, commands.execute)
    print(f"///  Module mode ready\n///  waiting client at {port.getsockname()[1]:5}", flush=True)
