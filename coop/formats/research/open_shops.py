"""Recognises open shops, which no problem here can hold, though their numbers look like a flow shop's."""

import hashlib
import re

import numpy as np

from coop.formats.shop_data import ShopData

# Of Taillard's 60 open shops. The times are sorted first, so that any layout of them is known.
_FINGERPRINTS = """
00051bdf01 000e48fcf4 069837272b 0ca8a91f03 179d4a3d19 1af6935e97 1c4566f70d 2407a62233 26696d8254 295781ac59
2eca8a7646 2f9128bae3 36e7e5e272 382be5b1a9 3907e90c42 4003d0099a 40c9ee62f8 421b6b5a39 4355326707 44eca097b5
4e126e7d86 4f54e8efde 4fcb7c1fb8 59f8121209 5bf63f4809 5f5962b20b 60811ecaf0 692b2b27ed 69e1953125 70acbd5ce0
7265b93ed0 72f54a6c85 77c47ed485 796c2c2e06 7baa29f477 8013fe3ad7 8270393330 8455304f94 8bfec38d51 9c7fa849f1
9f55352ec8 a5056afdc5 a72d5109ed a838263ad5 b468a18e80 c3dbfc58b6 c6d6d59d95 cee23aaa6c cf8fc8e634 d178655cd4
d3e48de696 d5396cf896 d5688bdaa9 e399464aeb e3f380ad0f e6276d25ef e665a492d7 ef43dbdacd fa1dfa4f6d facfe55d7c
"""


def is_published_open_shop(shop: ShopData) -> bool:
    if len(shop.lengths) != shop.machines:
        return False
    return hashlib.sha256(np.sort(shop.time.counts).astype("<i8").tobytes()).hexdigest()[:10] in _FINGERPRINTS.split()


def names_open_shop(text: str) -> bool:
    """And no other kind of shop, as the preface to a collection may."""
    kinds = re.findall(r"(open|flow|job)[ _-]?shop(?![ _-]?order)", text.lower())
    return set(kinds) == {"open"} or (not kinds and re.search(r"(?<![a-z])ossp(?![a-z])", text.lower()) is not None)
