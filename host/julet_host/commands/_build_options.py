"""The flags that tune an image's acoustic scoring and search. Each is a field of the same name in the settings."""

import argparse
from dataclasses import replace
from pathlib import Path

from julet_host.commands._numbers import within
from julet_host.compile.network import MAX_TOKENS
from julet_host.compile.settings import NO_BEAM, AcousticSettings, SearchSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    count, nats, beam = within(1, 256), within(0.0, 500), within(1.0, NO_BEAM)
    add = parser.add_argument_group("acoustic scoring (beams and penalties are in nats)").add_argument
    add("--gms", choices=["active", "all", "off"], help="Gaussian mixture selection; all is the conventional method")
    add("--gms-states", type=within(1, 0xFFFF), metavar="K", help="monophone states selected in each frame")
    add("--gms-beam", type=beam, metavar="NATS", help="nor are those selected that are this far behind the best")
    add("--gms-gaussians", type=count, metavar="N", help="size of each pre-selection codebook")
    add("--neighbours", type=within(0, 255), metavar="K", help="Gaussians measured in a state; 0 is all")
    add("--top", type=count, metavar="N", help="Gaussians mixed in each stream")
    add("--pruning", choices=["none", "safe", "beam", "heuristic"], help="Gaussian pruning")
    add("--gaussians", type=count, metavar="N", help="merge each codebook down to this many")
    add("--weight-bits", type=int, choices=[4, 8], help="bits in a mixture weight")
    add("--keep-float", action="store_true", default=None, help="store the unquantised model for --backend float32")
    add = parser.add_argument_group("search").add_argument
    add("--beam", type=beam, metavar="NATS", help="how far behind the best a path may be")
    add("--word-beam", type=beam, metavar="NATS", help="the same, where it leaves a word")
    add("--max-active", type=within(8, MAX_TOKENS), metavar="N", help="HMMs kept in each step; sets the RAM")
    add("--stride", type=int, choices=[1, 2, 3], help="frames in a search step")
    add("--grammar-weight", type=within(0.0, 50), metavar="X", help="scale of a grammar's weights")
    add("--word-penalty", type=nats, metavar="NATS", help="cost of each word")
    add("--pause-penalty", type=nats, metavar="NATS", help="cost of each pause between words")
    add("--no-pauses", dest="pauses", action="store_false", default=None, help="no pauses or fillers between words")
    add("--edge-silence", choices=["optional", "required"], help="silence before and after the sentence")
    add("--parallel", action="store_true", default=None, help="search each grammar apart, with a result for each")
    add("--keep-phones", action="store_true", default=None, help="keep each word's phones for its results")
    add("--no-pruning", action="store_true", help="no beams and no selection: slow and large, for comparisons")
    add = parser.add_argument_group("rejection").add_argument
    add("--sensitivity", type=within(0.0, 1.0), metavar="0..1", help="a higher one accepts more (default: 0.5)")
    add("--reject-shorter-ms", type=within(0, 600000), metavar="MS", help="reject less speech than this")
    add("--reject-longer-ms", type=within(0, 600000), metavar="MS", help="reject more speech than this")
    add("--reject-below-db", type=within(-100, 0), metavar="DBFS", help="reject what peaks lower than this")
    add("--gmm", dest="gmm_path", type=Path, metavar="HMMDEFS", help="a GMM for each class of sound, in HTK format")
    add("--gmm-reject", type=lambda text: tuple(text.split(",")), metavar="A,B", help="the classes to reject")


def without_pruning(acoustic: AcousticSettings, search: SearchSettings) -> tuple[AcousticSettings, SearchSettings]:
    return (
        replace(
            acoustic, gms="off", neighbours=0, top=256, top_beam=NO_BEAM, gaussians=256, weight_bits=8, keep_float=True
        ),
        replace(search, beam=NO_BEAM, word_beam=NO_BEAM, max_active=MAX_TOKENS, stride=1),
    )
