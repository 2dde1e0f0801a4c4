from partrev.base.words import columns, decimal, listed, point, significant, some


def test_numbers_have_no_trailing_zero_exponent_or_negative_zero():
    assert [decimal(each) for each in (2.5, 100, -1e-7, 1e15)] == ["2.5", "100", "0", "1000000000000000"]
    assert decimal(1200, 0, " ") == "1 200"
    assert [significant(each, 4) for each in (0, 0.000123456, 12.3456, 123456)] == [
        "0",
        "0.0001235",
        "12.35",
        "123,456",
    ]
    assert point((1, -0.0, 2.50004)) == "(1, 0, 2.5)"


def test_a_long_cell_sticks_out_of_its_column():
    assert columns([("a", "1"), ("abcdef", "2"), ("ab", "3")], widest=3) == ["a    1", "abcdef  2", "ab   3"]
    assert columns([]) == []


def test_what_is_left_out_of_a_list_is_counted():
    assert (some("abc"), some("abcde")) == ("a, b, c", "a, b, c and 2 more")
    assert (listed("abc", 2), listed("abcd", 2)) == ("a, b, c", "a, b, 2 more")
