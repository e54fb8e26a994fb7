"""The image's checksum."""

from julet.kernels.viper import micropython, ptr16, ptr32


@micropython.viper
def sum_words(image: object, first: int, end: int, sums: object):
    """Sum the 32-bit words from `first` to `end`, and their running sums, into two 32-bit `sums`.

    Both wrap at 2**32, so they are kept in 16-bit halves.
    """
    halves = ptr16(ptr32(image))  # by way of ptr32, so that the compiled kernel insists on aligned words
    low = 0
    high = 0
    running_low = 0
    running_high = 0
    while first < end:
        low += halves[2 * first]
        high = (high + halves[2 * first + 1] + (low >> 16)) & 0xFFFF
        low &= 0xFFFF
        running_low += low
        running_high = (running_high + high + (running_low >> 16)) & 0xFFFF
        running_low &= 0xFFFF
        first += 1
    result = ptr16(sums)
    result[0] = low
    result[1] = high
    result[2] = running_low
    result[3] = running_high
