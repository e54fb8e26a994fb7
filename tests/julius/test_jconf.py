import pytest

from julet_host.errors import InputError
from julet_host.julius.build_options import build_options
from julet_host.julius.jconf import MAX_JCONF_FILES, parse_options
from julet_host.julius.options import ALIASES, OPTIONS
from tests.julius.stand_in import julius


def parsed(folder, text, *more):
    (folder / "main.jconf").write_text(text)
    return parse_options(["-C", str(folder / "main.jconf"), *more])


def flags(*arguments):
    return build_options(parse_options(list(arguments)).processes()[0], is_batch=False)


def test_paths_are_relative_to_the_file_that_names_them(tmp_path, monkeypatch):
    monkeypatch.setenv("KIT", "my kit")
    (tmp_path / "am").mkdir()
    (tmp_path / "am/am.jconf").write_text("-h model\\hmmdefs # -h no\n-hlist\n  $KIT/list")
    text = '-C am/am.jconf -gram "a b,${KIT}/c\\$",$(KIT)\\#1\n-spmodel "sp"#comment'
    _, am, lm, _ = parsed(tmp_path, text, "-v", "here.dict").processes()[0]
    assert [am.text("-h"), am.text("-hlist")] == [f"{tmp_path}/am/model/hmmdefs", f"{tmp_path}/am/my kit/list"]
    assert lm.text("-gram").split(",") == [f"{tmp_path}/a b", f"{tmp_path}/my kit/c$", f"{tmp_path}/my kit#1"]
    assert [am.text("-spmodel"), lm.text("-v")] == ["sp", "here.dict"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "shift-jis", "euc-jp", "koi8-r"])
def test_encoding_and_line_ends_change_nothing(tmp_path, encoding):
    (tmp_path / "a.jconf").write_bytes("# Ширина луча\r\n-b 800\t# луч\r\n-n 2\r\n".encode(encoding))
    search = parse_options(["-C", str(tmp_path / "a.jconf")]).processes()[0].search
    assert [given[:2] for given in search.given] == [("-b", ("800",)), ("-n", ("2",))]


def test_sections_pair_models_by_name_or_number(tmp_path):
    text = "-AM a -h a -AM b -h b -LM x -w x -LM y -w y -SR one b x -b 1 -SR two 1 y -b 2 -GLOBAL -input mic"
    config = parsed(tmp_path, text)
    pairs = [(am.name, lm.name, search.name, search.text("-b")) for _, am, lm, search in config.processes()]
    assert pairs == [("b", "x", "one", "1"), ("a", "y", "two", "2")]
    assert config.general.text("-input") == "mic"


def test_options_of_varying_length():
    config = parse_options("-module -iwcd1 best 3 -penalty1 -2 -module 99 -iwcd1 max -1pass".split())
    assert [given.values for given in config.general.given] == [(), ("99",)]
    assert config.without_effect() == ["-iwcd1"]


@pytest.mark.parametrize(
    "text, message",
    [
        ("\n-hlst x", r"main.jconf:2: -hlst is not an option of Julius; did you mean -hlist"),
        ("-h\n-hlist x", r":1: -h needs more after it"),
        ("-b\nwide", r":2: -b takes a number"),
        ("-b nan", r":1: -b takes a number"),
        ('-h "x', r":1: the quotation"),
        ("-h $NO_SUCH_VARIABLE/x", r":1: the environment variable NO_SUCH_VARIABLE is not set"),
        ("-dnnconf x", r":1: -dnnconf is not supported"),
        ("-C main.jconf", r":1: .*includes itself"),
        ("-C gone.jconf", r"gone.jconf: cannot read it"),
        ("-C /dev/null " * MAX_JCONF_FILES, r"more than 200 jconf files"),
        ("-AM a -AM a", r":1: -AM a: another section has this name"),
        ("-AM a -LM b\n-SR c a z", r":2: .*no -LM section is named z"),
        ("-LM a -LM b", r"pair them with -SR"),
    ],
    ids=lambda text: text[:20],
)
def test_mistake_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        parsed(tmp_path, text).processes()


def test_options_become_build_settings():
    grammar = flags(*"-smpPeriod 1250 -hifreq -1 -lofreq 64 -rawe -norawe -penalty1 -2 -b 50 -gprune safe".split())
    assert (grammar.sample_rate, grammar.high_hz, grammar.low_hz, grammar.raw_energy) == (8000, None, 64, False)
    assert (round(grammar.word_penalty, 2), grammar.max_active, grammar.pruning) == (4.61, 50, "safe")
    ngram = flags(*"-nlr a -nrl b -v c -lmp2 9 1 -lmp 7 -3 -1pass".split())
    assert (ngram.lm.name, ngram.backward_lm.name, ngram.passes, ngram.scorer) == ("a", "b", 1, "gmm")
    assert (ngram.lm_weight, ngram.word_penalty) == (9, 0)
    with pytest.raises(InputError, match=r"^-smpFreq 5: 5 is not between"):
        flags("-smpFreq", "5")


@pytest.mark.parametrize("language_model", [[], ["-nlr", "x"]])
def test_every_supported_option_is_a_valid_build(language_model):
    examples = {"N": "20", "X": "1.0", "FROM": "SJIS", "TO": "utf8", "METHOD": "beam"}
    special = {"-smpFreq": ["8000"], "-smpPeriod": ["625"], "-force_realtime": ["on"]}
    arguments = list(language_model)
    for name, option in OPTIONS.items():
        if option.support == "supported" and name not in ("-C", "-SR", "-d", "-nlr", "-nrl"):
            arguments += [name, *special.get(name, [examples.get(kind, "x") for kind in option.arguments])]
    assert flags(*arguments).channels == 20


@pytest.mark.parametrize(
    "name, folder", [("dragonfire-julian", "acoustic_model_files"), ("voxforge-sample", "acoustic_model")]
)
def test_other_peoples_jconf_files(shared, name, folder):
    config = parse_options(["-C", str(shared / f"formats/jconf/{name}.jconf")])
    settings = build_options(config.processes()[0], is_batch=True)
    assert (settings.am, settings.pause_phone) == (shared / "formats/jconf" / folder / "hmmdefs", "sp")
    assert {"-iwcd1", "-iwsp", "-penalty2"} <= set(config.without_effect())


def test_help_lists_every_option(capsys):
    text = julius(capsys, "-help").out
    assert [name for name in [*OPTIONS, *ALIASES] if f"`{name}`" not in text] == []


def test_rarer_options_and_older_names_of_julius():
    options = flags(*"-hipass 7000 -lopass 100 -sp pau -hgs g -booknum 9 -vtln 1.1 0 9 -novtln -tmix -discount".split())
    assert (options.high_hz, options.low_hz, options.pause_phone) == (7000, 100, "pau")
    assert (options.gshmm.name, options.gms_states, options.warp) == ("g", 9, None)
    assert flags(*"-nlr a -wb 7 -cmthres2 1 -kanji sjis".split()).word_envelope == 7
    general, am, _, search = parse_options("[AM] a [LM] b [SR] c a b -force_realtime on".split()).processes()[0]
    assert (am.name, search.name, general.switch("-realtime", "-norealtime")) == ("a", "c", True)


def test_a_later_option_undoes_an_earlier_one():
    ngram = flags(*"-nrl a -d b".split())
    assert (ngram.lm.name, ngram.backward_lm) == ("b", None)
    _, _, lm, search = parse_options("-dfa a -v b -nogram -gram c -inactive -active".split()).processes()[0]
    assert [given.name for given in lm.given + search.given] == ["-nogram", "-gram", "-active"]


def test_the_analysis_of_a_gmm_does_not_become_the_models():
    assert flags(*"-fbank 20 -AM_GMM -fbank 30".split()).channels == 20
