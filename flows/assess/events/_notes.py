"""What an entry's notes say of its work. They can only make it claim less."""

import re
from collections.abc import Iterable, Mapping
from functools import cache

from flows.assess.events.vocabulary import WHOLE, _terms, plain, without_profiles

# A word that ends in `*` may have any ending.
_RENEWED = """replac* renew* new chang* exchang* swap* install* fitted rewir* restr* laid commission*
    strung замін* нов* встановл* змонтов* монтаж* замен* смен* установл* смонтиров*
    wymian* wymien* now* zamontow*"""
_HARMLESS = """the a an of to was were is has been it its as entire full fully completely like for ok done
    completed planned unplanned scheduled routine annual emergency urgent worn out old wear age life end limit
    expired failure failed fault damage damaged work works maintenance overhaul* capital programme program
    plan night shift note notes see simulated no nr whole complete section tension length unit one re spare
    було весь вся всієї всього повн* план* позаплан* аварі* термінов* знос* зношен* стар* відмов* пошкодж*
    викона* робот* капітальн* ремонт* вікно ніч* на у в до анкерн* ділянк*
    был* всего всей полн* внеплан* авари* срочн* износ* изношен* отказ* поврежд* выполн* работ* капитальн*
    окно ноч* участ*
    cał* pełn* planow* awar* piln* zużyc* zużyt* star* uszkodz* wykona* prac* remont* noc* na w do
    sekcj* odcin* przewod* jezdn*"""
# Each tells of a circumstance, so the word after it names no part: "by Smith", "after flashover".
_CIRCUMSTANCES = """by after due because per under during following with from on in crew team gang depot
    contractor order wo job ticket ref possession serial type
    після через згідно за по під з із бригад* наряд* акт* заявк* підрядник* тип*
    после из согласно причин* с со подрядчик* po przez według z powodu brygad* zleceni* typ*"""
_NOT_DONE = """cancel* postpon* deferred not_done not_yet not_replaced not_repaired not_carried_out
    to_be_done to_be_replaced to_be_repaired скасов* відклад* не_викона* не_замін* отмен* отлож* не_выполн*
    не_замен* odwołan* anulowan* odroczon* nie_wykona* nie_wymien*"""
_PLANNED = """planned scheduled overhaul campaign preventive preventative планов* кампані* кампани* профілакт*
    профилакт* planow* kampani*"""
_CLAUSES = re.compile(r"[,;:()\n]|\.(?!\d)|\s[-–—]\s")
_LISTED = re.compile(r"[+&]|\s(?:and|та|і|й|и|oraz|i)\s", re.IGNORECASE)
_LENGTH = re.compile(r"\d ?(?:k?m|к?м|metres?|meters?)\b|\b(?:km|км) ?\d")


def says_not_done(note: str) -> bool:
    return bool(_any_of(_NOT_DONE).search(plain(note)))


def says_planned(note: str) -> bool:
    return bool(_any_of(_PLANNED).search(plain(note))) and not _any_of("not non не nie").search(plain(note))


def tell_of_the_whole(notes: Iterable[str], lexicon: Mapping[str, str]) -> dict[str, bool]:
    """By note: whether it says that the asset itself was replaced, or else names nothing at all.

    No list of parts is complete, so whatever else a clause says was replaced is taken to be one.
    """
    known = _terms(lexicon)

    def named(text: str, is_renewed: bool) -> set[str]:
        """The parts that it names, and an empty name for anything unknown."""
        words = without_profiles(plain(text))
        parts = {lexicon[term] for term in known.findall(words)}
        is_unknown = _LENGTH.search(words) or (is_renewed and _has_unknown_word(known.sub("0", words)))
        return parts | {""} if is_unknown else parts

    def is_of_whole(note: str) -> bool:
        items = []
        for clause in _CLAUSES.split(note):
            is_renewed = bool(_any_of(_RENEWED).search(plain(clause)))
            items += [(named(item, is_renewed), is_renewed) for item in _LISTED.split(clause)]
        if ({WHOLE}, True) in items:
            return not _LENGTH.search(plain(note))
        return all(parts <= {WHOLE} for parts, _is_renewed in items)

    return {note: is_of_whole(note) for note in notes}


def _has_unknown_word(words: str) -> bool:
    is_excused = False
    for word in words.split():
        if _any_of(_CIRCUMSTANCES).fullmatch(word):
            is_excused = True
        elif _any_of(_RENEWED).fullmatch(word) or any(map(str.isdigit, word)):
            is_excused = False
        elif not _any_of(_HARMLESS).fullmatch(word):
            if not is_excused:
                return True
            is_excused = False
    return False


@cache
def _any_of(words: str) -> re.Pattern[str]:
    listed = (plain(word) + (r"\w*" if word.endswith("*") else "") for word in words.split())
    return re.compile(rf"\b(?:{'|'.join(listed)})\b")
