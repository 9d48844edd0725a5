from stackcp.storage import saving

NOTE = "<b>Ask</b> the board"


def test_edits_to_the_slides_are_saved_and_come_back_for_another_visitor(new_visitor):
    visitor = new_visitor().open_saved("numbers")
    price = visitor.download("Download all test rows").frame.price[0]
    visitor.go("present").set("Title", "$5 to $9").show_slide("case").set("Note", NOTE)
    visitor.show_slide("promise").set("Leave this slide out", True)
    cases = visitor.set("Find a case", str(price)).widget("Case")
    (row,) = {int(each.split()[1].rstrip(":")) - 1 for each in cases.options} - {cases.value}
    figures = visitor.set("Case", row).go("results").metrics

    file = visitor.go("share").download("Save the analysis")
    saved = saving.unpack(file.content)
    assert (saved.presentation.notes, saved.presentation.hidden) == ({"case": NOTE}, ("promise",))
    assert saved.analysis.table.frame.price[saved.presentation.case] == price

    other = new_visitor().upload(*file)
    assert other.metrics == figures
    assert "$5 to $9" in other.go("present").slides["question"]
