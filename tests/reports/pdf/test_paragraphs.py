from hypothesis import given
from hypothesis import strategies as st

from reports.pdf.paragraphs import Look, broken
from reports.pdf.text import width
from tests.support.runs import needs_chinese_font

pytestmark = needs_chinese_font


@given(st.text("ab 9.%风险（）。“”\n", max_size=80), st.floats(12, 200))
def test_wrapping_loses_nothing_and_every_line_fits(text, room):
    lines = list(broken(text, room, Look()))
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert all(width(line, 9) <= room + 1e-9 for line in lines)


@given(st.floats(62, 200))
def test_a_figure_in_chinese_text_stays_whole_and_no_line_starts_with_a_stop(room):
    lines = list(broken("损失超过1,589.08万元的概率为97.5%。一旦超过，损失更大。", room, Look()))
    assert all(any(figure in line for line in lines) for figure in ("1,589.08", "97.5%"))
    assert not any(line[0] in "，。" for line in lines)
