"""A table whose price is told by one word of its title, in any of several scripts."""

import numpy as np
import pandas as pd

# The dear word, the cheap word, the letters of the other words, and what parts words.
SCRIPTS = {
    "latin": ("luxury", "basement", "abcdefghiklmnoprst", " "),
    "cyrillic": ("роскошный", "подвал", "бвгджзиклмнптфцшыя", " "),
    "arabic": ("فاخرة", "قبو", "بتثجحخدذرزسشصضطعغ", " "),
    "hindi": ("आलीशान", "तहख़ाना", "कखगघचछजटडतदनपबमािी", " "),
    "chinese": ("豪华", "地下", "房间市中心近铁站温馨小屋大床花园", ""),
    "thai": ("หรูหรา", "ใต้ดิน", "กขคงจชดตทนบปพมยรลว", ""),
}


def listings(rows=300, seed=0, script="latin"):
    dear, cheap, letters, gap = SCRIPTS[script]
    fixed, rng = np.random.default_rng(0), np.random.default_rng(seed)
    others = ["".join(fixed.choice(list(letters), 4)) for _ in range(80)]
    is_dear, area = rng.random(rows) < 0.5, rng.uniform(20, 100, rows)
    titles = [
        gap.join(rng.permutation([dear if each else cheap, *rng.choice(others, 4)]))
        for each in is_dear
    ]
    price = 2 * area + 60 * is_dear + rng.normal(0, 5, rows)
    return pd.DataFrame({"area": area, "title": titles, "price": price})
