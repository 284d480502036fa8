"""The dashboard must work in Chrome 109 and Firefox 115, the last versions for Windows 7."""

import re

from stopline.web.rendering import STATIC

TOO_NEW = {
    ".js": [
        r"\.(toSorted|toReversed|toSpliced|with|isWellFormed|toWellFormed)\(",
        r"\.(union|intersection|difference|symmetricDifference|isSubsetOf|isSupersetOf)\(",
        r"\.(keys|values|entries)\(\)\.(map|filter|some|every|find|reduce|take|toArray)\(",
        r"\b(Object|Map)\.groupBy|Array\.fromAsync|Promise\.(withResolvers|try)|RegExp\.escape",
        r"AbortSignal\.any|URL\.(canParse|parse)|Intl\.(Segmenter|DurationFormat)|Temporal\.",
        r"\b(query|[sS]earchParams)\.size\b|\broundingMode\b|[pP]opover|checkVisibility",
        r":has\(",
    ],
    ".css": [
        r":has\(|color-mix\(|light-dark\(|oklch\(|subgrid|text-wrap|field-sizing|@scope|@container",
        r"(^|[{;])\s*&",
        # Alternative text for a symbol needs a plain declaration before it.
        r"\{(?![^}]*content:[^}]*content:)[^}]*content:[^;]* / ",
    ],
}


def test_scripts_and_styles_use_no_newer_feature():
    files = [file for file in STATIC.rglob("*") if file.suffix in TOO_NEW]
    found = [
        (file.name, match[0])
        for file in files
        if "vendor" not in file.parts
        for pattern in TOO_NEW[file.suffix]
        for match in re.finditer(pattern, file.read_text(encoding="utf-8"), re.MULTILINE)
    ]
    assert len(files) > 50
    assert found == []
