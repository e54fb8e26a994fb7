"""An example plug-in, which pyproject.toml registers: `julet julius -plugin capitals`."""

from julet import Result


def capitals(result: Result) -> Result:
    """Write the spoken words in capitals, for an application that was made with an HTK dictionary."""
    for sentence in [result, *result.nbest]:
        for word in sentence.words:
            word.word = word.word.upper()
        sentence.text = sentence.text.upper()
    return result
