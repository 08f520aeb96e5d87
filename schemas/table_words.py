"""Words that shape a table without naming a column: parts, qualifiers, totals and footers."""

from schemas.synonyms import folded

TIME_OF_DAY = folded(
    "time, час, время, czas, godzina, година, godz, hour, hr, time of day, hh:mm, hh:mm:ss, hhmm, "
    "hhmmss, clock, interval, інтервал, интервал"
)
MINUTE = folded("minute, minutes, min, хвилина, хв, минута, мин, minuta")
DATE = folded("date, дата, data, day, день")
# These may be places as well, so they count only over times of day.
TIME_FROM = folded(
    "start, from, begin, time from, from time, початок, з, від, час з, начало, с, od, początek"
)
TIME_TO = folded(
    "end, to, finish, until, time to, to time, кінець, закінчення, до, по, час до, конец, окончание, do, "
    "koniec"
)
# Over whole numbers to 24 beside a date. Elsewhere these may be a year or a duration.
HOUR = folded("h, he, hour ending, hours, год, ч")
PLACE = folded(
    "location, place, position, where, site, stretch, місце, місце робіт, місце пошкодження, прив'язка, "
    "место, место работ, место повреждения, привязка, miejsce, lokalizacja"
)
# The parts in which chainage is given, by their unit.
CHAINAGE_PARTS = {
    "pk": folded(
        "picket, pk, пк, пікет, пикет, № пікету, № пикета, номер пікету, номер пикета, pikieta, hm, hektometr"
    ),
    "m": folded("m, metre, metres, meter, meters, м, метр, метри, метры, metr, metry, plus, плюс"),
    "mi": folded("mile, miles, mi"),
    "yd": folded("yard, yards, yd, yds"),
    "ch": folded("chain, chains, ch"),
}
# Under these, chainage may be in kilometres or in pickets.
PICKET_CHAINAGE = folded("пікетаж, пикетаж, pikietaż")
MILEAGE = folded("mileage, milepost")
# In a log, these may be the distance that a vehicle has run.
PLACE_OR_ODOMETER = folded("mileage, kilometrage, кілометраж, километраж, kilometraż")
# How the words of a flag begin. The first speak only of a reading; BAD and FAULTY may be said of an asset.
UNSOUND = tuple(
    folded(
        "invalid, not valid, bad input, bad data, bad quality, bad sensor, bad device, bad comm, bad no, "
        "bad config, bad out, comm fail, comm err, comm lo, no comm, i/o timeout, "
        "comms fail, comms lo, communication fail, communication err, communication lo, sensor fault, "
        "not connected, no data, no signal, sensor fail, sensor err, device fail, scan off, calc failed, "
        "недостовірн, недійсн, невалідн, немає зв'язку, немає даних, відмова датчика, недостоверн, "
        "недействительн, невалидн, нет связи, нет данных, отказ датчика, nieważn, niewiarygodn, "
        "brak komunikacji, brak łączności, brak danych, awaria czujnika"
    )
)
BAD = tuple(folded("bad, поган, плох, zła, zły, złe"))
FAULTY = tuple(folded("err, fail, fault, nok, not ok, помилк, збій, брак, ошибк, сбой, błąd, błędn"))
UNCERTAIN = tuple(
    folded(
        "uncertain, questionable, suspect, doubtful, substituted, estimated, stale, frozen, сумнівн, "
        "невизначен, заміщен, сомнительн, неопределен, замещен, niepewn, wątpliw, zastępcz"
    )
)
GOOD = tuple(
    folded(
        "good, ok, valid, normal, pass, добр, гарн, норм, достовірн, дійсн, хорош, достоверн, действительн, "
        "dobr, ważn, poprawn, prawidłow, wiarygodn"
    )
)
NOT_DONE = tuple(
    folded(
        "cancel, planned, scheduled, postponed, deferred, pending, open, in progress, not done, not started, "
        "скасован, відмінен, заплановано, запланована, відкладен, не виконан, в роботі, у роботі, отменен, "
        "запланирован, отложен, не выполнен, в работе, anulowan, odwołan, zaplanowan, planowan, odroczon, "
        "nie wykonan, w toku, w trakcie"
    )
)
# Words beside a column's name, as patterns over a folded word.
MEASURED = (
    r"measured|actual|meas|факт\w*|вимiр(?:ян\w+)?|замiр(?:ян\w+)?|измер(?:енн\w+)?|замер|zmierzon\w+"
    r"|pomiar|rzeczywist\w+|now|поточн\w+|текущ\w+|aktualn\w+"
)
NOMINAL = (
    r"nominal\w*|nom|rated|design|new|original|initial|limit|allowed|permitted|permissible|norm|standard"
    r"|target|plan|planned|previous|prev"
    r"|ном|номiнал\w*|номинал\w*|норм\w*|проект\w*|нов\w\w?|початков\w+|начальн\w+|допуст\w+|граничн\w+"
    r"|предельн\w+|план|планов\w+"
    r"|попередн\w+|предыдущ\w+|znamionow\w+|dopuszczaln\w+|graniczn\w+|poprzedni\w*"
)
# The headers of flags. Of two kinds in one header, the first counts.
FLAG_KINDS = {
    "invalid": r"invalid|bad|error|недостовiрн\w+|недостоверн\w+|помилк[аи]|ошибк[аи]|bl[ae]du?|niewazn\w+",
    "validity": r"valid|validity|good|достовiрн\w+|достоверн\w+|валiдн\w+|валидн\w+|wazn\w+|wiarygodn\w+",
    "quality": r"quality|qual|qc|якiсть|якостi|качеств[оа]|jakosci?",
    "status": r"status|state|flags?|статус|стан|состояние|прапор(?:ець)?|флаг|stan|flaga",
}
FLAG_FILLERS = r"is|of|code|text|код|ознака|признак|kod"
OF_THE_DATA = r"data|opc|tag|signal|sensor|reading|даних|данных|сигнал[уа]|датчика|danych|sygnalu|czujnika"
VEHICLES = (
    r"vehicle|loco\w*|train|pantograph|локомотив\w?|[еэ]лектровоз\w?|вагон\w?|струмоприимач\w?"
    r"|токоприемник\w?|пантограф\w?|pojazdu?|lokomotyw\w|pantografu?|odbieraka?"
)
WIRE_WORDS = r"wire|channel|ch|no|st|nd|провiд|проводу|дрiт|провод|провода|канал|кп|przewod|przewodu|drut|nr"
WIRE_NUMBERS = (
    r"1|i|l|left|first|лiв\w*|лев\w*|lew\w+|перш\w+|перв\w+|pierwszy",
    r"2|ii|r|right|second|прав\w*|praw\w+|други\w|втор\w+|drugi",
)
WIRE_LETTERS = ("a|а", "b|б", "c|в")
# Patterns over a cell's text, in lower case.
BOUNDS = "less than|more than|below|above|over|менше|більше|понад|менее|более|свыше|poniżej|powyżej"
TOTALS = (
    "total|totals|subtotal|grand total|sum|average|разом|всього|усього|підсумок|сума|середнє|середня|"
    "итого|итог|всего|сумма|среднее|средняя|razem|suma|ogółem|łącznie|średnia"
)
EXTREMES = "min|max|minimum|maximum|mean|avg|мін|мин|макс|мінімум|минимум|максимум"
# A title with one of the first and none of the second gives the day of its table.
SURVEY = r"survey|measur|inspection|вим[іi]р|зам[іi]р|замер|измерен|pomiar"
OTHER_DAY = (
    r"next|previous|last|due|print|export|generat|creat|report|approv|calibrat|since|until"
    r"|наступн|попередн|друк|звіт|затвердж|наказ|следующ|предыдущ|печат|отч[её]т|утвержд|приказ"
    r"|następn|poprzedn|druk|raport"
)
# How the lines begin that end a page or a query's result, or sign a form.
FOOTERS = (
    r"\d+ (?:rows?|row\(s\)|records?|lines?|рядк|строк|запис|wiersz)|list contains|completion time"
    r"|end of (?:report|list|data)"
    r"|(?:page|сторінка|стор\.|страница|стр\.|аркуш|лист|strona) ?\d|(?:prepared|checked|approved|signed"
    r"|printed) (?:by|on)"
    r"|(?:signature|підпис|подпись|podpis|склав|склала|перевірив|виконавець|начальник|составил|проверил"
    r"|исполнитель"
    r"|sporządził|sprawdził)\b"
)
