"""Every option of Julius 4.6, and what it does here. `julet julius -help` prints the table."""

from dataclasses import dataclass
from typing import Literal

Scope = Literal["GLOBAL", "AM", "LM", "SR"]
Support = Literal["supported", "without effect", "missing"]


@dataclass(frozen=True)
class Option:
    name: str
    arguments: tuple[str, ...]  # FILE is a path, FILES several with commas, N a whole number and X any number
    scope: Scope
    support: Support
    note: str


# For each scope: options with their arguments, parted by commas, and a note.
_SUPPORTED: dict[Scope, list[tuple[str, str]]] = {
    "GLOBAL": [
        ("-C FILE", "Read a jconf file"),
        ("-AM NAME, -LM NAME, -SR NAME AM LM, -GLOBAL", "Start a section"),
        ("-input SOURCE", "See Inputs"),
        ("-filelist FILE", "The files to recognise; else their names are read from standard input"),
        ("-adport N", "The adinnet port (5530)"),
        ("-module, -outcode LETTERS", "Serve the module protocol, on a port if one follows (10500)"),
        ("-bind ADDRESS", "julet's own: where both servers listen (127.0.0.1)"),
        ("-plugin NAME", "julet's own: use a plug-in"),
        ("-cutsilence, -nocutsilence, -pausesegment, -nopausesegment", "Whether pauses end utterances"),
        (
            "-realtime, -norealtime, -force_realtime on|off",
            "A running cepstral mean with noise reduction, or one mean for a whole input",
        ),
        ("-headmargin N, -tailmargin N", "Milliseconds kept around speech; the tail is also the pause that ends it"),
        ("-zmean, -nozmean, -lvscale X, -48", "Remove DC; scale the level; take a stream at 48 kHz"),
        ("-rejectshort N, -rejectlong N", "Reject an input by its length in milliseconds"),
        ("-gmm FILE, -gmmreject NAMES", "Classify each input, and reject these classes"),
        ("-outfile, -record FILE", "Save each file's results beside it; save each utterance in a folder"),
        ("-logfile FILE, -nolog", "Where the log goes instead of standard error"),
        ("-charconv FROM TO, -kanji TO, -nocharconv", "The encodings of the files and of the output (detected; UTF-8)"),
        ("-quiet, -demo, -separatescore", "Sentences only; the same with -progout; AM and LM scores apart"),
        ("-help, -setting, -version", "Print this table, or the version"),
    ],
    "AM": [
        ("-h FILE, -hlist FILE", "Any model that julet reads (default: the English one), and its HMM list"),
        ("-htkconf FILE, -smpFreq N, -smpPeriod N, -fsize N, -fshift N", "Framing"),
        (
            "-preemph X, -fbank N, -ceplif N, -hifreq N, -lofreq N, -vtln X X X, -novtln, -delwin N, -accwin N",
            "Analysis",
        ),
        ("-rawe, -norawe, -enormal, -noenormal, -escale X, -silfloor X", "Energy"),
        ("-usepower, -nousepower, -zmeanframe, -nozmeanframe, -cvn, -nocvn", "Spectrum and normalisation"),
        ("-cmnload FILE, -cmnsave FILE", "Keep the cepstral mean between runs, in julet's own format"),
        ("-cmnupdate, -cmnnoupdate, -cmnmapweight X", "MAP-CMN"),
        ("-sscalc, -ssload FILE", "Reduce noise, tracked or measured by mkss"),
        ("-gprune METHOD, -tmix N", "Gaussian pruning: safe, beam, heuristic, none, or a plug-in's name"),
        ("-gshmm FILE, -gsnum N", "Gaussian mixture selection"),
        ("-spmodel NAME", "The short pause"),
    ],
    "LM": [
        ("-gram FILES, -gramlist FILE, -nogram", "Grammars by prefix; JSGF and SLF files too"),
        ("-dfa FILE, -v FILE", "One grammar; -v is also an N-gram's dictionary"),
        ("-w FILES, -wlist FILE, -wsil HEAD TAIL CONTEXT", "Word lists, and their silences"),
        ("-nlr FILE, -nrl FILE", "Forward and backward N-grams in ARPA form"),
        ("-d FILE", "An N-gram from Julius 4's `mkbingram`, or from `julet mkbingram`"),
        ("-adddict FILE, -addentry ENTRY, -addword ENTRY", "Further words for an N-gram"),
        ("-mapunk WORD, -silhead WORD, -siltail WORD", "Special words"),
        ("-forcedict", "Leave out dictionary lines with errors"),
    ],
    "SR": [
        ("-b N, -bs X", "Beam width in HMMs (0 is no pruning), and in score"),
        ("-penalty1 X", "Word insertion penalty of a grammar; a bonus counts as 0"),
        ("-lmp X X, -lmp2 X X", "N-gram weight and penalty: one pair for both passes, that of -lmp2 if given"),
        ("-1pass, -b2 N, -sb X", "Skip, or narrow, an N-gram's second pass"),
        ("-n N, -output N", "Sentences found and printed"),
        ("-multigramout, -nomultigramout", "A result for each grammar"),
        ("-walign, -palign, -salign", "Alignment by word, phone and state"),
        ("-lattice, -graphout, -nolattice, -confnet, -noconfnet", "Word graph and confusion network, from the N best"),
        ("-progout, -proginterval N", "Partial results"),
        ("-inactive, -active", "Whether this process starts switched off"),
    ],
}
_WITHOUT_EFFECT: dict[Scope, list[tuple[str, str]]] = {
    "GLOBAL": [
        ("-lv N, -zc N, -powerthres X, -fvad N, -fvad_param N X", "The detector follows the noise level by itself"),
        ("-gmmnum N, -gmmmargin N, -gmmup X, -gmmdown X, -AM_GMM", "GMMs use the model's features, whole"),
        ("-strip, -nostrip, -chunksize N", "Samples are never dropped, and block size changes nothing"),
        ("-sectioncheck, -nosectioncheck, -debug, -callbackdebug, -discount", "Checks and traces of Julius itself"),
    ],
    "AM": [
        ("-multipath, -force_ccd, -no_ccd, -iwcd1 METHOD", "Any topology works, with exact contexts"),
        ("-sscalclen N, -ssalpha X, -ssfloor X", "Noise reduction is not spectral subtraction"),
        ("-notypecheck, -cmnstatic, -cvnstatic", "Features are converted, and the mean adapts"),
    ],
    "LM": [
        ("-iwspword, -iwspentry ENTRY, -sepnum N", "Pauses and the lexicon tree are set by the compiler"),
    ],
    "SR": [
        ("-iwsp, -iwsppenalty X", "A pause may always follow a word"),
        (
            "-penalty2 X, -transp X, -cmalpha X, -cmthres X, -cmthres2 X, -wed X N",
            "Scores and confidence are julet's own",
        ),
        ("-s N, -m N, -lookuprange N, -looktrellis, -nlimit N, -iwcache N, -oldtree, -oldiwcd", "Julius's search"),
        ("-fallback1pass", "Always done"),
        ("-spsegment, -spdur N, -spmargin N, -spdelay N, -pausemodels NAMES", "Long speech is decoded in pieces"),
        (
            "-graphrange N, -graphcut N, -graphboundloop N, -graphsearchdelay, -nographsearchdelay, -nombr",
            "The graph is not searched for",
        ),
    ],
}
_MISSING: dict[Scope, list[tuple[str, str]]] = {
    "GLOBAL": [
        ("-plugindir DIRS", "Plug-ins are Python entry points; see -plugin"),
        ("-NA HOST, -outprobout FILE, -check WHAT, -noxmlescape", "No NetAudio, score dump, shell or unescaped XML"),
    ],
    "AM": [("-dnnconf FILE", "Only Gaussian models are read")],
    "LM": [("-userlm", "In Python, see `use_language_model`")],
    "SR": [("-mbr, -mbr_wwer, -mbr_weight X X", "No minimum Bayes risk decoding")],
}
ALIASES = {
    **{"-hipass": "-hifreq", "-lopass": "-lofreq", "-sp": "-spmodel", "-hgs": "-gshmm", "-booknum": "-gsnum"},
    **{"-bw": "-b2", "-wb": "-b2", "--version": "-version", "--setting": "-setting", "--help": "-help"},
    **{f"[{name}]": f"-{name}" for name in ("AM", "AM_GMM", "LM", "SR")},
}
_GROUPS: dict[Support, dict[Scope, list[tuple[str, str]]]] = {
    "supported": _SUPPORTED,
    "without effect": _WITHOUT_EFFECT,
    "missing": _MISSING,
}
_ROWS = [(support, scope, *row) for support, group in _GROUPS.items() for scope, rows in group.items() for row in rows]

OPTIONS = {
    name: Option(name, tuple(arguments), scope, support, note)
    for support, scope, usages, note in _ROWS
    for name, *arguments in map(str.split, usages.split(", "))
}


def options_table() -> str:
    """In Markdown."""
    rows = []
    for support, _, usages, note in _ROWS:
        names = [usage.split()[0] for usage in usages.split(", ")]
        names += [alias for alias, name in ALIASES.items() if name in names]
        rows.append(f"| {' '.join(f'`{name}`' for name in names)} | {support} | {note} |")
    return "\n".join(["| Options | Here | Notes |", "|---|---|---|", *rows])
