import contextlib
import queue
import re
import shutil
import socket
import struct
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pyjulius3
import pytest

from julet_host.julius import module_server
from julet_host.julius.adinnet import MAX_PACKET_BYTES
from julet_host.julius.engine import Engine
from julet_host.julius.inputs import END, source_of
from julet_host.julius.jconf import parse_options
from julet_host.julius.module_commands import Commands
from julet_host.julius.module_events import ModuleEvents, element
from julet_host.julius.outcome import Interpreter
from julet_host.julius.process import Process
from julet_host.plugins import Plugins
from tests.command_line import ZOOM_IN
from tests.julius.stand_in import FIND_FUEL, file_options, julius, say, speech, wait_for

ZOOM = "<s> zoom in </s>"
FUEL = "3 [gas&<oil>] G AE S S T EY SH AH N"


def upload(command, prefix, *more_words):
    dfa, words = (prefix.with_suffix(suffix).read_text().splitlines() for suffix in (".dfa", ".dict"))
    return command, *dfa, "DFAEND", *words, *more_words, "DICEND"


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")  # its reader, as it disconnects
def test_pyjulius3_hears_sentences_and_adds_a_grammar(serve, kit):
    server = serve("-gram", kit / "zoom", "-cutsilence")
    client = pyjulius3.Client("127.0.0.1", server.port)
    client.daemon = True
    client.connect()
    client.start()

    def poll(seconds):
        with contextlib.suppress(queue.Empty):
            return [client.results.get(timeout=seconds)]

    def next_with(test):
        return next(filter(test, iter(lambda: wait_for(server.process, poll)[0], None)))

    def words():
        return [word.word.decode() for word in next_with(lambda item: isinstance(item, pyjulius3.Sentence)).words]

    microphone = server.microphone()
    say(microphone, speech(ZOOM_IN, 1.5), ends=False)
    assert words() == ["zoom", "in"]
    client.send("\n".join(upload("ADDGRAM find", kit / "find", FUEL)) + "\n")
    next_with(lambda item: item.tag == "GRAMINFO")
    say(microphone, speech(FIND_FUEL))
    assert words() == ["find", "gas&<oil>"]
    say(microphone, speech(ZOOM_IN))
    assert words() == ["zoom", "in"]
    client.disconnect()


def test_events_pause_terminate_and_die(serve, kit):
    server = serve("-gram", kit / "zoom", "-walign", "-lattice", "-cutsilence")
    client, microphone = server.client(), server.microphone()
    say(microphone, speech(ZOOM_IN, 1.5))
    assert client.sentence() == ZOOM
    assert [event.get("STATUS", event.tag) for event in client.seen] == (
        "STARTPROC LISTEN STARTREC STARTRECOG ENDREC ENDRECOG INPUTPARAM RECOGOUT".split()
    )
    word = client.seen[-1].find("SHYPO")[1]
    assert (word.get("CLASSID"), word.get("PHONE")) == ("2", "Z UW M")
    assert 5 < int(word.get("BEGINFRAME")) < int(word.get("ENDFRAME")) < 100 and 0.5 < float(word.get("CM")) <= 1
    graph = client.next("GRAPHOUT")
    assert int(graph.get("NODENUM")) == len(graph.findall("NODE")) > 4

    say(microphone, speech(ZOOM_IN, 0.3)[:14000], ends=False)
    client.next("STARTRECOG")
    client.send("PAUSE")
    assert client.status() == "ACTIVE"  # until the utterance is over
    say(microphone, speech(ZOOM_IN, 0.3)[14000:])
    assert client.sentence() == ZOOM
    client.next("STOPPROC")
    assert (client.status(), server.receive(microphone, 5)) == ("SLEEP", b"\1\0\0\0" + b"0")
    client.ask("STARTPROC", "RESUME")
    assert server.receive(microphone, 5) == b"\1\0\0\0" + b"1"

    say(microphone, speech(ZOOM_IN, 0.3)[:14000], ends=False)
    client.next("STARTRECOG")
    assert client.ask("REJECTED", "TERMINATE").get("REASON") == "input terminated by request"
    assert client.status() == "SLEEP"
    assert client.ask("ENGINEINFO", "VERSION").get("TYPE") == "julet"
    assert client.ask("SYSINFO", "DIE").get("PROCESS") == "ERREXIT"
    assert server.exit_status() == 0


def test_grammars_and_words_change_while_it_runs(serve, kit):
    server = serve("-nogram")
    client, microphone = server.client(), server.microphone()

    def hears(clip):
        client.status()
        say(microphone, speech(clip, 0.2))
        return client.sentence()

    assert client.status() == "SLEEP"
    assert client.ask("GRAMMAR", *upload("ADDGRAM zoom", kit / "zoom")).get("STATUS") == "RECEIVED"
    assert client.ask("GRAMMAR", *upload("ADDGRAM bad", kit / "zoom", "3 [x] qq")).get("REASON") == "WRONG DATA"
    assert '# 1: [active     ]    5 words,   4 categories,    5 nodes "find"' in (
        client.ask("GRAMINFO", *upload("ADDGRAM find", kit / "find")).text
    )
    assert client.ask("RECOGPROCESS", "ADDWORD", 1, FUEL, "DICEND").get("NUM") == "1"
    assert client.ask("RECOGPROCESS", "ADDWORD", 1, "9 [x] AA", "DICEND").get("STATUS") == "ERROR"
    assert (hears(FIND_FUEL), client.seen[-1][0].get("GRAM")) == ("<s> find gas&<oil> </s>", "1")
    client.send("DEACTIVATEGRAM", "zoom")
    assert "zoom" not in hears(ZOOM_IN)
    assert client.ask("WARN", "DEACTIVATEGRAM", 0).get("MESSAGE") == "Gram #0 already inactive"
    client.send("ACTIVATEGRAM", 0, "DELGRAM", "find")
    assert (hears(ZOOM_IN), "find" in hears(FIND_FUEL)) == (ZOOM, False)
    assert client.ask("GRAMMAR", "DELGRAM", 1).get("REASON") == "Gram #1 not found"
    listing = client.ask("GRAMINFO", "CHANGEGRAM list", "a [closer] Z UW M IH N", "b [stop] S T AA P", "DICEND").text
    assert (listing.split(), hears(ZOOM_IN)) == ('# 2: [active ] 2 words "list"'.split(), "closer")
    assert client.ask("GRAMMAR", "SYNCGRAM").get("STATUS") == "READY"
    client.ask("STOPPROC", "DELGRAM", 2)


def test_processes_are_listed_switched_added_and_deleted(serve, kit, tmp_path):
    server = serve(*f"-LM z -gram {kit}/zoom -SR first 0 z -SR second 0 z -inactive".split())
    client, microphone = server.client(), server.microphone()

    def heard_by(count):
        say(microphone, speech(ZOOM_IN, 0.2))
        return [(client.sentence(), client.seen[-1].get("NAME")) for _ in range(count)]

    listing = client.ask("RECOGPROCESS", "LISTPROCESS")
    assert [(each.get("NAME"), each.get("LIVE")) for each in listing] == [("first", "ACTIVE"), ("second", "INACTIVE")]
    assert client.ask("SR", "SHIFTPROCESS").get("NAME") == "second"
    assert client.ask("RECOGPROCESS", "CURRENTPROCESS", "")[0].get("NAME") == "second"
    assert client.ask("RECOGPROCESS", "CURRENTPROCESS", "third").get("REASON") == "NO SUCH PROCESS"
    assert client.ask("RECOGPROCESS", "ACTIVATEPROCESS", "second").get("INFO") == "ACTIVATED"
    assert heard_by(2) == [(ZOOM, "first"), (ZOOM, "second")]
    assert client.ask("RECOGPROCESS", "DEACTIVATEPROCESS", "first").get("INFO") == "DEACTIVATED"
    assert heard_by(1) == [(ZOOM, "second")]
    added = tmp_path / "more.jconf"
    assert client.ask("RECOGPROCESS", "ADDPROCESS", added).get("REASON") == "FAILED TO REGISTER"
    added.write_text(f"-gram {kit}/zoom")
    assert client.ask("RECOGPROCESS", "ADDPROCESS", added)[0].get("ID") == "3"
    assert client.ask("RECOGPROCESS", "DELPROCESS", "second").get("INFO") == "DELETE"
    assert client.next("RECOGPROCESS")[0].get("NAME") == "first"
    assert heard_by(1) == [(ZOOM, str(added))]


def test_clients_that_vanish_stall_or_send_too_much(serve, kit):
    server = serve("-gram", kit / "zoom")
    vanishing, stalling, long_line, client = (server.client() for _ in range(4))
    vanishing.send("ADDGRAM half", "0 1 1 0 0")
    vanishing.close()
    stalling.socket.sendall(b"ADDGRAM slow\n0 1")
    long_line.socket.sendall(b"x" * (module_server.MAX_LINE_BYTES + 1))
    assert server.is_closed(long_line.socket)
    client.socket.sendall(b"\xff\x00<NO>\n")
    assert "unknown command" in client.next("WARN").get("MESSAGE")
    assert client.ask("GRAMMAR", "ADDGRAM", "junk", "DFAEND", "DICEND").get("REASON") == "WRONG DATA"
    assert client.ask("GRAMMAR", "ADDGRAM", "long" + " AA IY" * 3000, "DICEND").get("REASON") == "WRONG DATA"
    for length in MAX_PACKET_BYTES + 2, 3:
        microphone = server.microphone()
        microphone.sendall(struct.pack("<i", length))
        assert server.is_closed(microphone)
    server.microphone().sendall(struct.pack("<i", 1000) + b"\0\0")  # and then stalls
    microphone = server.microphone()
    say(microphone, speech(ZOOM_IN, 0.2), ends=False)
    microphone.close()
    assert client.sentence() == ZOOM
    assert "half" not in client.ask("GRAMINFO", "GRAMINFO").text


def test_client_that_never_reads_is_dropped(capsys):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        client = module_server.Client(ours, "utf-8")
        for _ in range(2 * module_server.MAX_UNREAD_BYTES >> 16):
            client.send("x" * (1 << 16))
        assert list(client.requests()) == []
    assert capsys.readouterr().err.count("dropped a module client") == 1


@pytest.mark.parametrize("limit", ["MAX_UPLOAD_BYTES", "MAX_UPLOAD_LINES"])
def test_endless_grammar_is_cut_off(capsys, monkeypatch, limit):
    monkeypatch.setattr(module_server, limit, 100)
    ours, theirs = socket.socketpair()
    with ours, theirs:
        theirs.sendall(b"STATUS\nADDGRAM\n" + b"0 0 0 0 0\n" * 101)
        client = module_server.Client(ours, "utf-8")
        assert [request.command for request in client.requests()] == ["STATUS"]
        client.close()
    assert "a grammar of more than" in capsys.readouterr().err


def test_files_wait_for_a_client_and_give_first_pass_results(serve, shared, tmp_path):
    folder = shared / "models/ja-ptm"
    model = "-h", folder / "hmmdefs_ptm_gid.binhmm", "-hlist", folder / "logicalTri", "-gram", folder / "grammars/fruit"
    files = file_options(tmp_path, shutil.copy(folder / "sample.wav", tmp_path))
    server = serve(*model, *files, "-outcode", "Ww", "-progout")
    client = server.client()
    assert client.next("SYSINFO").get("PROCESS") == "ERREXIT"
    *partials, first_pass, final = (event[0] for event in client.seen if event.tag == "RECOGOUT")
    assert {partial.tag for partial in partials} == {"PHYPO"} and first_pass.get("PASS") == "1"
    assert [word.attrib for word in final] == [{"WORD": word} for word in "<s> リンゴ 3 個 を ください </s>".split()]


def test_port_in_use_is_one_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on 127.0.0.1:{port}" in julius(capsys, "-module", port, status=1).err


def test_no_word_can_break_the_xml():
    assert ElementTree.fromstring(element("W", WORD="<a href='x'>\"&\n.\n\0")).get("WORD") == "<a href='x'>\"& .  "


def test_each_end_marked_segment_gets_one_result_and_a_change_of_grammar_a_listen(serve, kit):
    server = serve("-gram", f"{kit}/zoom,{kit}/find")
    client, microphone = server.client(), server.microphone()
    zoom, quiet = speech(ZOOM_IN), speech(ZOOM_IN, 1.2)[:19200]
    for segment in quiet[:0], quiet[:8000], np.concatenate([zoom, quiet, zoom]), zoom:
        say(microphone, segment)
    results = [client.next("RECOGOUT", "RECOGFAIL", "REJECTED") for _ in range(4)]
    assert [result.tag for result in results] == ["RECOGFAIL", "RECOGFAIL", "RECOGOUT", "RECOGOUT"]
    lengths = [int(event.get("MSEC")) for event in client.seen if event.tag == "INPUTPARAM"]
    assert lengths == pytest.approx([0, 500, len(zoom) / 8 + 1200, len(zoom) / 16], abs=1)
    client.status()
    assert client.ask("INPUT", "DEACTIVATEGRAM", 0).get("STATUS") == "LISTEN"
    assert [line.split() for line in client.ask("GRAMINFO", "GRAMINFO").text.strip().splitlines()] == [
        '# 1: [active ] 5 words, 4 categories, 5 nodes "zoom"'.split(),
        '# 0: [inactive ] 5 words, 4 categories, 5 nodes "find"'.split(),
        "Global: 10 words, 8 categories, 10 nodes".split(),
    ]


def test_a_fault_costs_one_result_or_answer_and_not_the_server(kit, monkeypatch, capsys):
    def fault(*_):
        raise KeyError("unforeseen")

    config = parse_options(["-gram", str(kit / "zoom"), "-input", "adinnet"])
    engine = Engine([Process(config.processes()[0], False, Plugins())], source_of(config.general), Plugins())
    engine.is_server, sent = True, []
    engine.outputs.append(ModuleEvents(sent.append, "W"))
    commands = Commands(engine)

    def inputs():
        with monkeypatch.context() as patch:
            patch.setattr(Interpreter, "outcome", fault)
            patch.setattr(Process, "set_grammars", fault)
            yield from (speech(ZOOM_IN), END)
            while "<RECOGFAIL/>" not in sent:
                engine.inbox.call(lambda: None)
            request = module_server.Request("DELGRAM", "0", b"")
            engine.inbox.call(lambda: commands.execute(SimpleNamespace(send=sent.append), request))
        yield from (speech(ZOOM_IN), END)

    engine.inbox.fill_from(inputs())
    assert engine.run() == 0 and capsys.readouterr().err.count("KeyError: 'unforeseen'") == 2
    assert re.findall("RECOGFAIL|ERROR|<RECOGOUT", "".join(sent)) == ["RECOGFAIL", "ERROR", "<RECOGOUT"]
