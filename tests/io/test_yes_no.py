import io

import pytest

from polycr.foundation.errors import InputError
from polycr.io.yes_no import read_yes_no


def read(*rows, names="subject,item,answer", **options):
    return read_yes_no(io.StringIO("\n".join([names, *rows])), **options)


def test_answers_add_up_by_subject_and_item_and_an_empty_one_is_noted():
    data = read("1,tea,Yes", "1.0,tea,0", "1,tea,1.0", "2,NA,no", "2,tea,")
    assert (data.subjects, data.items) == (("1", "2"), ("NA", "tea"))
    assert (data.item.tolist(), data.yes.tolist(), data.no.tolist()) == ([1, 0], [2, 0], [1, 1])
    assert "Left out row 6: no answer." in data.notes


def test_columns_and_codes_can_be_named():
    columns = {"subject": "who", "item": "what", "choice": "key"}
    data = read("1,tea,f", "1,tea,j", "1,tea,j", names="who,what,key", columns=columns, codes=["j", "f"])
    assert (data.yes.tolist(), data.no.tolist()) == ([2], [1])


@pytest.mark.parametrize(
    ("row", "cause"), [("1,tea,2", "Row 3: .* neither yes nor no"), ("1,,1", "Row 3: column 'item' is empty")]
)
def test_a_faulty_row_is_named(row, cause):
    with pytest.raises(InputError, match=cause):
        read("1,tea,1", row)


def test_a_table_of_pairs_is_refused():
    with pytest.raises(InputError, match="--column item=NAME"):
        read("1,tea,milk,tea", names="subject,left,right,chosen")
