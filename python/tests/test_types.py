"""Type recovery gives objects."""

import json
import subprocess
import sys

import pytest

import backsolve as bs

SOURCE = """
struct node { int value; struct node *next; };
int sum(struct node *list) {
    int total = 0;
    for (; list; list = list->next) total += list->value;
    return total;
}
int main(int count, char **arguments) { return sum((struct node *)arguments[count]); }
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a compiler that writes ELF")
def test_a_linked_list_is_a_cycle_of_objects(tmp_path):
    binary = tmp_path / "list"
    subprocess.run(["gcc", "-xc", "-", "-o", binary], input=SOURCE, text=True, check=True)
    recovered = bs.recover_types(binary)
    function = recovered.function("sum")
    node = function.params[0].to
    value, following = node.fields
    assert (value.offset, value.type.kind, value.type.size) == (0, "int", 4)
    assert (following.offset, following.type.to) == (8, node)
    assert node in recovered.structs
    assert f"sum(struct {node.name}*)" in repr(function)
    assert f"struct {node.name}" in recovered.render()

    only = bs.recover_types(binary, function=function.address)
    assert [entry["name"] for entry in json.loads(only.render("json"))["functions"]] == ["sum"]
    with pytest.raises(bs.Undecided):
        bs.recover_types(binary, timeout=0)


def test_a_file_that_is_no_binary_is_refused():
    with pytest.raises(ValueError, match="ELF"):
        bs.recover_types(__file__)
