"""A small seeded grammar that generates Japanese-English sentence pairs with dependency trees.

Japanese puts the verb last, and modifiers and relative clauses before their noun; English does
not. People can be subjects and objects alike, so the language model alone cannot tell who did
what to whom.
"""

import random
from typing import NamedTuple


def _entries(text: str) -> list[tuple[str, str]]:
    return [(ja, en.replace("_", " ")) for ja, en in (item.split("=") for item in text.split())]


PEOPLE = _entries(
    "先生=teacher 学生=student 医者=doctor 画家=painter 歌手=singer 警官=officer 少年=boy "
    "少女=girl 記者=reporter 作家=writer 農夫=farmer 漁師=fisherman 看護師=nurse 運転手=driver "
    "弁護士=lawyer 料理人=cook 船長=captain 隣人=neighbour 兵士=soldier 俳優=actor 大工=carpenter "
    "店員=clerk 詩人=poet 社長=president 客=guest 科学者=scientist"
)
THINGS = _entries(
    "本=book 手紙=letter 時計=clock 地図=map 鍵=key 箱=box 傘=umbrella 帽子=hat 写真=photo "
    "机=desk 椅子=chair 鞄=bag 切符=ticket 辞書=dictionary 自転車=bicycle 花瓶=vase 人形=doll "
    "雑誌=magazine 指輪=ring 皿=plate"
)
PLACES = _entries(
    "駅=station 公園=park 図書館=library 学校=school 病院=hospital 空港=airport 市場=market "
    "港=harbour 銀行=bank 劇場=theatre 工場=factory 博物館=museum"
)
RELATIONS = _entries("友人=friend 母=mother 父=father 息子=son 娘=daughter 助手=assistant")
OF_PEOPLE = _entries("若い=young 優しい=kind 忙しい=busy 賢い=clever 貧しい=poor 厳しい=strict")
OF_THINGS = _entries("古い=old 新しい=new 赤い=red 青い=blue 大きい=big 小さい=small 重い=heavy")
DONE_TO_PEOPLE = _entries(
    "助けた=helped 呼んだ=called 褒めた=praised 招いた=invited 訪ねた=visited 叱った=scolded "
    "起こした=woke 雇った=hired 信じた=trusted 待った=waited_for 探した=looked_for 守った=protected"
)
DONE_TO_THINGS = _entries(
    "買った=bought 売った=sold 見つけた=found なくした=lost 借りた=borrowed 隠した=hid "
    "運んだ=carried 落とした=dropped 選んだ=chose 盗んだ=stole"
)
HANDED_OVER = _entries("送った=sent 見せた=showed 渡した=handed 貸した=lent 返した=returned")
REPORTED = _entries("言った=said 思った=thought 聞いた=heard 書いた=wrote")
TIMES = _entries("昨日=yesterday 今日=today 先週=last_week 去年=last_year 今朝=this_morning")


class Node(NamedTuple):
    """A Japanese word with its dependents, and the English for them all."""

    word: str
    tag: str
    english: str = ""
    before: tuple[tuple[str, "Node"], ...] = ()
    after: tuple[tuple[str, "Node"], ...] = ()
    """Dependents, each with its Universal Dependencies relation."""

    def marked(self, particle: str, relation: str = "case") -> "Node":
        tag = {"case": "ADP", "mark": "SCONJ", "punct": "PUNCT"}[relation]
        return self._replace(after=(*self.after, (relation, Node(particle, tag))))

    def modified(self, relation: str, dependent: "Node", english: str) -> "Node":
        return self._replace(before=((relation, dependent), *self.before), english=english)

    @property
    def size(self) -> int:
        return 1 + sum(dependent.size for _, dependent in self.before + self.after)

    def rows(
        self, first: int = 1, head: int = 0, relation: str = "root"
    ) -> list[tuple[str, str, int, str]]:
        """Word, tag, head and relation of each word, which are numbered from `first`."""
        position = first + sum(dependent.size for _, dependent in self.before)
        rows: list[tuple[str, str, int, str]] = []
        for label, dependent in self.before:
            rows += dependent.rows(first + len(rows), position, label)
        rows.append((self.word, self.tag, head, relation))
        for label, dependent in self.after:
            rows += dependent.rows(first + len(rows), position, label)
        return rows


class Grammar:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def sentence(self) -> Node:
        if self.chance(0.15):
            content, speaker = self.clause("が").marked("と", "mark"), self.noun(PEOPLE, OF_PEOPLE)
            verb = self.word(REPORTED, "VERB")
            verb = verb.modified("ccomp", content, f"{verb.english} that {content.english}")
            clause = verb.modified(
                "nsubj", speaker.marked("は"), f"{speaker.english} {verb.english}"
            )
        else:
            clause = self.clause("は")
        return clause.marked("。", "punct")._replace(english=f"{clause.english} .")

    def clause(self, particle: str) -> Node:
        subject, verb = self.person(), self.predicate()
        if self.chance(0.3):
            place = self.noun(PLACES, OF_THINGS[:2])
            verb = verb.modified("obl", place.marked("で"), f"{verb.english} at {place.english}")
        if self.chance(0.25):
            time = self.word(TIMES, "NOUN")
            verb = verb.modified("obl", time, f"{verb.english} {time.english}")
        return verb.modified("nsubj", subject.marked(particle), f"{subject.english} {verb.english}")

    def predicate(self, simple: bool = False) -> Node:
        verbs = self.random.choice([DONE_TO_PEOPLE, DONE_TO_THINGS, HANDED_OVER][: 3 - simple])
        if verbs is DONE_TO_PEOPLE:
            patient = self.noun(PEOPLE, OF_PEOPLE) if simple else self.person()
        else:
            patient = self.noun(THINGS, OF_THINGS)
        verb = self.word(verbs, "VERB")
        verb = verb.modified("obj", patient.marked("を"), f"{verb.english} {patient.english}")
        if verbs is HANDED_OVER:
            taker = self.noun(PEOPLE, OF_PEOPLE)
            verb = verb.modified("iobj", taker.marked("に"), f"{verb.english} to {taker.english}")
        return verb

    def person(self) -> Node:
        person = self.noun(PEOPLE, OF_PEOPLE)
        if self.chance(0.15):
            relative = self.word(RELATIONS, "NOUN")
            english = f"the {relative.english} of {person.english}"
            return relative.modified("nmod", person.marked("の"), english)
        if self.chance(0.15):
            deed = self.predicate(simple=True)
            return person.modified("acl", deed, f"{person.english} who {deed.english}")
        return person

    def noun(self, nouns: list[tuple[str, str]], adjectives: list[tuple[str, str]]) -> Node:
        noun = self.word(nouns, "NOUN")
        if self.chance(0.25):
            adjective = self.word(adjectives, "ADJ")
            noun = noun.modified("amod", adjective, f"{adjective.english} {noun.english}")
        return noun._replace(english=f"the {noun.english}")

    def word(self, entries: list[tuple[str, str]], tag: str) -> Node:
        japanese, english = self.random.choice(entries)
        return Node(japanese, tag, english)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability
