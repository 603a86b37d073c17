"""A strategy that damages a good file, for the tests that expect only clean errors."""

from hypothesis import strategies as st

_SPLINTERS = [
    *(bytes([byte]) for byte in b"[]{}()<>,;:.=\"'#&*!|%-\\ \t\r\n\x00\xff\xe9"),
    *(b"1e999", b"nan", b"9" * 5000, b"\xff\xfe", b"\xe2\x80\xa8", b"<<: ", b"\\ud800", b"---\n"),
]


@st.composite
def damaged(draw, good):
    """`good` with a few stretches cut out, doubled or overwritten."""
    data = good
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 1, 2, 7, 30, len(data)]))
        patch = draw(st.sampled_from([b"", data[start:end] * 2, *_SPLINTERS]))
        data = data[:start] + patch + data[end:]
    return data
