"""The examples that the Start page offers, and that the server therefore fits ahead."""

# A label and an icon, by the example's key.
EXAMPLES = {
    "ames": ("**A price:** what will this house sell for?", "home_work"),
    "loans": ("**Yes or no:** is this loan a good risk?", "rule"),
    "drinks": ("**A series:** what will we sell next year?", "trending_up"),
}
