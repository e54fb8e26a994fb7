"""Gaussians by table look-up.

Each dimension of each Gaussian is one of 64 (mean, variance) codewords. A frame is measured against every codeword
once; after that a Gaussian's cost is a sum of look-ups, with no multiplication.
"""

from julet.kernels.viper import const, micropython, ptr16, ptr32

_CODEWORDS = const(64)
_LEVEL_MAX = const(4095)
_MEAN_BITS = const(3)  # a mean is in eighths of a level
_PRECISION_BITS = const(16)
_SQUARE_SHIFT = const(6)  # from a squared distance to a cost
_TERM_MAX = const(4095)  # 64 nats: one wild dimension cannot outweigh all the others


class Terms:
    """What each codeword adds to a Gaussian's cost in this frame, in 1/64 nat.

    A lane is a dimension of a stream. Streams are padded to a multiple of 13 lanes; the padding's terms stay zero.
    """

    dimensions: int
    dimension_feature: ptr16  # index in the feature vector
    dimension_lane: ptr16
    dimension_origin: ptr32  # the feature value of level 0
    dimension_shift: ptr16  # a level is 2**shift feature steps
    means: ptr16  # of each codeword, in eighths of a level
    precisions: ptr16  # 2**16 * sqrt(32) / standard deviation in levels
    floors: ptr16  # the term at the mean: the log of the deviation, less the dimension's smallest
    features: ptr32
    terms: ptr16  # for each lane and codeword

    @micropython.viper
    def tabulate(self):
        features = ptr32(self.features)
        dimension_feature = ptr16(self.dimension_feature)
        dimension_lane = ptr16(self.dimension_lane)
        dimension_origin = ptr32(self.dimension_origin)
        dimension_shift = ptr16(self.dimension_shift)
        for dimension in range(int(self.dimensions)):
            level = (features[dimension_feature[dimension]] - dimension_origin[dimension]) >> dimension_shift[dimension]
            if level < 0:
                level = 0
            if level > _LEVEL_MAX:
                level = _LEVEL_MAX
            self._tabulate_lane(level << _MEAN_BITS, dimension * _CODEWORDS, dimension_lane[dimension] * _CODEWORDS)

    @micropython.viper
    def _tabulate_lane(self, eighths: int, first_codeword: int, first_term: int):
        means = ptr16(self.means)
        precisions = ptr16(self.precisions)
        floors = ptr16(self.floors)
        terms = ptr16(self.terms)
        for codeword in range(first_codeword, first_codeword + _CODEWORDS):
            distance = ((eighths - means[codeword]) * precisions[codeword]) >> _PRECISION_BITS
            term = (distance * distance) >> _SQUARE_SHIFT
            terms[first_term] = floors[codeword] + (term if term < _TERM_MAX else _TERM_MAX)
            first_term += 1
