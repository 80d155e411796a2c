//! The words of dates, in the main European languages. All are in lower case, without accents.

/// English, German, French, Spanish, Portuguese, Italian, Dutch, the Scandinavian languages, Polish and Russian.
const MONTHS: [&str; 12] = [
    "january januar janner janvier enero janeiro gennaio januari stycznia styczen января январь",
    "february februar fevrier febrero fevereiro febbraio februari lutego luty февраля февраль",
    "march marz maerz mrz mars marzo marco maart mrt marts marca marzec марта",
    "april avril abril aprile kwietnia kwiecien апреля апрель",
    "may mai mayo maio maggio mei maja мая май",
    "june juni juin junio junho giugno czerwca czerwiec июня июнь",
    "july juli juillet julio julho luglio lipca lipiec июля июль",
    "august aout agosto augustus augusti sierpnia sierpien августа",
    "september septembre septiembre setiembre setembro settembre wrzesnia wrzesien сентября сентябрь",
    "october oktober octobre octubre outubro ottobre pazdziernika октября октябрь",
    "november novembre noviembre novembro listopada ноября ноябрь",
    "december dezember decembre diciembre dezembro dicembre desember grudnia grudzien декабря декабрь",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag \
    freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes \
    sabado domingo lunedi martedi mercoledi giovedi venerdi sabato domenica maandag dinsdag woensdag donderdag vrijdag \
    zaterdag zondag";
/// Words that only join the parts of a date.
const JOINTS: &str = "t at of st nd rd th de del a as las la le er um uhr om alle ore kl r г 年 月 日";
/// Abbreviations that mean one offset everywhere, in hours. CST, IST and BST do not.
#[rustfmt::skip]
const ZONES: [(&str, i32); 18] = [
    ("z", 0), ("utc", 0), ("gmt", 0), ("ut", 0), ("cet", 1), ("cest", 2), ("mez", 1), ("mesz", 2), ("eet", 2),
    ("eest", 3), ("jst", 9), ("est", -5), ("edt", -4), ("cdt", -5), ("mst", -7), ("mdt", -6), ("pst", -8), ("pdt", -7),
];
/// The fewest letters of a name that stand for it.
const SHORTEST: usize = 3;

/// A text in lower case, without the accents of those languages.
pub(super) fn folded(text: &str) -> String {
    let plain = |c: char| match c {
        'à' | 'á' | 'â' | 'ä' => 'a',
        'è' | 'é' => 'e',
        'ì' => 'i',
        'û' => 'u',
        'ç' => 'c',
        'ń' => 'n',
        'ś' => 's',
        'ź' => 'z',
        other => other,
    };
    // An accent may also be a character of its own.
    text.chars().flat_map(char::to_lowercase).filter(|c| !('\u{300}'..='\u{36f}').contains(c)).map(plain).collect()
}

fn begins_one_of(names: &str, word: &str) -> bool {
    word.chars().count() >= SHORTEST && names.split(' ').any(|name| name.starts_with(word))
}

/// The number of the one month that a word begins the name of.
pub(super) fn month(word: &str) -> Option<i32> {
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| begins_one_of(names, word));
    months.next().filter(|_| months.next().is_none()).map(|month| month.0)
}

/// Whether a word adds nothing to a date.
pub(super) fn is_idle(word: &str) -> bool {
    JOINTS.split(' ').any(|joint| joint == word) || begins_one_of(WEEKDAYS, word)
}

/// The offset in seconds of an abbreviation that has only one.
pub(super) fn zone(word: &str) -> Option<i32> {
    ZONES.iter().find(|zone| zone.0 == word).map(|zone| 3600 * zone.1)
}
