//! What a heading says about its column. The values are asked too, since no list of words is whole.

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Names or numbers that tell rows apart.
    Name,
    Machine,
    Duration,
    /// The position of an operation in its job.
    Step,
    Due,
    Release,
    Weight,
    From,
    To,
    /// A sum, a mean or the like of other cells.
    Total,
    /// A quantity, a date, a price or a remark.
    Detail,
    Unknown,
}

/// So many names of a long column show what they are like.
pub const SAMPLE: usize = 1000;

/// A heading has the role if all its words are among these or the fillers, and one is among these.
const WHOLE: [(Role, &str); 9] = [
    (
        Role::From,
        "from source src origin tail before previous prev predecessor von de desde origen quelle",
    ),
    (
        Role::To,
        "to target dst dest destination head after next successor nach vers hasta destino ziel",
    ),
    (
        Role::Machine,
        "machine machines station stage resource workstation workcenter workcentre arbeitsplatz mc maschine maquina macchina mesin makine 机器 機械 станок",
    ),
    (Role::Step, "step operation op sequence seq position pos"),
    (
        Role::Weight,
        "weight weights w wj priority prio penalty gewicht peso poids prioritat prioridad 权重 вес",
    ),
    (Role::Release, "release released ready arrival available earliest rj freigabe llegada"),
    (
        Role::Duration,
        "duration time times processing proc pt minutes hours seconds dauer zeit bearbeitungszeit duracion tiempo duree temps tempo durata 时间 время",
    ),
    (
        Role::Name,
        "job jobs jobid order orders item task product part sku lot batch index idx unnamed auftrag tarea trabajo pedido tache commande lavoro tarefa zadanie 工件 作业 заказ",
    ),
    (
        Role::Detail,
        "instance scenario plant shop family families type category group count amount units pieces pcs size cost costs price value revenue profit customer year month week day start end finish",
    ),
];
/// Words that say nothing beside another, and alone head a column of names.
const NAMING: &str = "id name no nr num number code # n ref nombre nom nome numero nummer";
const FILLERS: &str =
    "date at of per in min mins minutes h hr hrs hours d days s sec node vertex job setup";
/// One of these words gives the role, whatever stands beside it.
const ANY: [(Role, &str); 3] = [
    (
        Role::Due,
        "due duedate deadline dd dj frist termin liefertermin faellig fallig echeance vencimiento entrega scadenza prazo 交期 交货期 納期 срок",
    ),
    (
        Role::Total,
        "total totals subtotal sum average avg mean makespan gesamt summe insgesamt suma somme totale totaal toplam razem 合计 总计 合計 итого всего сумма",
    ),
    (
        Role::Detail,
        "quantity qty demand date datum fecha note notes comment comments remark remarks menge anzahl stuckzahl cantidad quantite quantita quantidade 数量 количество",
    ),
];

/// A heading that starts with these words, run together, has the role.
const PHRASES: [(Role, &str); 3] = [
    (Role::Machine, "workcenter workcentre"),
    (Role::Release, "earliest availablefrom readyfrom notbefore startafter fruhest"),
    (
        Role::Due,
        "latestfinish latestend finishby requiredby neededby needby shipby promised promisedate deliverydate shipdate lieferdatum",
    ),
];
/// The last word says what a heading is about: `paint type` is a type, and `ticket no` a number.
const LAST: [(Role, &str); 2] = [
    (Role::Name, "id code no nr num number nummer numero ref #"),
    (
        Role::Detail,
        "type family group class category kind size count level rank colour color cost price",
    ),
];
const SETUPS: &str = "setup setups setuptime changeover rustzeit ruestzeit";
const PIECES: &str = "pc pcs piece pieces unit part item ea each stk stuck";
const QUANTITIES: &str =
    "quantity qty menge anzahl stuckzahl cantidad quantite quantita quantidade 数量 количество";
/// These mostly describe the piece, but may name what a machine does to it.
const DIMENSIONS: &str = "length width height thickness diameter area volume temperature speed";

/// In lower case and without accents. `dueDate` is two words, and so is `M1`.
pub fn words(heading: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in
        heading.nfkd().take(200).filter(|&c| !unicode_normalization::char::is_combining_mark(c))
    {
        let counts = |c: char| c.is_alphanumeric() || c == '#';
        if counts(letter) {
            if !counts(last)
                || (last.is_lowercase() && letter.is_uppercase())
                || last.is_numeric() != letter.is_numeric()
            {
                words.push(String::new());
            }
            words.last_mut().expect("just pushed").extend(letter.to_lowercase());
        }
        last = letter;
    }
    words
}

fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// As the textbooks write a job's dates and weight.
const SYMBOLS: [(Role, &str); 3] = [(Role::Release, "r"), (Role::Due, "d"), (Role::Weight, "w")];

impl Role {
    /// A bare `r` or `d` is a symbol only beside the `p` of a processing time.
    pub fn of_all(headings: &[String]) -> Vec<Self> {
        let has = |letter: &str| {
            headings.iter().any(|it| words(it).first().is_some_and(|it| it == letter))
        };
        let is_textbook = has("p") && !has("q") && !has("c");
        let of = |heading: &String| {
            let symbol = SYMBOLS.iter().find(|(_, letter)| letter.eq_ignore_ascii_case(heading));
            symbol.filter(|_| is_textbook).map_or_else(|| Self::of(heading), |symbol| symbol.0)
        };
        headings.iter().map(of).collect()
    }

    pub fn of(heading: &str) -> Self {
        let words = words(heading);
        if words.first().is_none_or(|first| first == "unnamed")
            || words.iter().all(|word| among(NAMING, word))
        {
            return Self::Name;
        }
        if let [letter, index] = &words[..]
            && among("j i", index)
            && let Some(&(role, _)) = SYMBOLS.iter().find(|symbol| symbol.1 == letter)
        {
            return role;
        }
        let fits = |list: &str| {
            let is_filler =
                |word: &String| among(FILLERS, word) || among(NAMING, word) || word == "time";
            words.iter().any(|word| among(list, word))
                && words.iter().all(|word| among(list, word) || is_filler(word))
        };
        let any = ANY.iter().find(|(_, list)| words.iter().any(|word| among(list, word)));
        let (joined, last) = (words.concat(), &words[words.len() - 1]);
        let phrase =
            PHRASES.iter().find(|(_, list)| list.split(' ').any(|start| joined.starts_with(start)));
        // `Cut to size` is a machine.
        let by_last = LAST
            .iter()
            .find(|(_, list)| among(list, last) && !words.iter().any(|word| word == "to"));
        match phrase.or(WHOLE.iter().find(|(_, list)| fits(list))).or(any).or(by_last) {
            Some(&(role, _)) => role,
            // German runs its words together.
            None if last.ends_with("nummer") || last.ends_with("nr") => Self::Name,
            None => Self::Unknown,
        }
    }
}

/// True if one of its words, on its own, would head something other than a time.
pub fn hints_at_detail(heading: &str) -> bool {
    let is_telling = |word: &String| {
        among(DIMENSIONS, word)
            || (word.len() > 2
                && matches!(Role::of(word), Role::Detail | Role::Weight | Role::Release))
    };
    words(heading).iter().any(is_telling)
}

/// The heading's other words, if it is that of a set-up.
pub fn without_setup(heading: &str) -> Option<Vec<String>> {
    let mut words = words(
        &heading
            .to_lowercase()
            .replace("set-up", "setup")
            .replace("set up", "setup")
            .replace("set_up", "setup"),
    );
    let at = words.iter().position(|word| among(SETUPS, word))?;
    words.remove(at);
    words.retain(|word| word != "time");
    Some(words)
}

/// As in `min/pc`, `minutes per piece` or `cycle time`.
pub fn is_per_piece(heading: &str) -> bool {
    let words = words(&heading.replace('/', " per "));
    let says_so = |pair: &[String]| {
        among("per pro je", &pair[0]) && among(PIECES, &pair[1])
            || among("cycle unit piece", &pair[0]) && pair[1] == "time"
    };
    (words.windows(2).any(says_so) || words.iter().any(|word| among("stuckzeit cycletime", word)))
        && !words.iter().any(|word| among("cost price weight value kg eur usd", word))
}

pub fn is_quantity(heading: &str) -> bool {
    let words = words(heading);
    words.iter().any(|word| among(QUANTITIES, word))
        || among("pieces pcs units lotsize batchsize", &words.concat())
}

/// The word before the number in `M1` or `Machine 12`.
pub fn stem(heading: &str) -> Option<String> {
    let words = words(heading);
    words
        .iter()
        .position(|word| word.starts_with(char::is_numeric))
        .filter(|&at| at > 0)
        .map(|at| words[..at].concat())
}

/// The order of their numbers, if the names are like `M1, M10, M2`: sorted as text, and not by number.
pub fn numbered_order(names: &[String]) -> Option<Vec<usize>> {
    let parts = |name: &String| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem.to_owned(), name[stem.len()..].parse::<u64>().ok()?))
    };
    let bare = |name: &String| name.split(['(', '[']).next().unwrap_or_default().trim().to_owned();
    let names: Vec<String> = names.iter().map(bare).collect();
    let parts: Vec<(String, u64)> = names.iter().map(parts).collect::<Option<_>>()?;
    let is_series = parts.iter().all(|part| part.0 == parts[0].0);
    let mut order = Vec::from_iter(0..names.len());
    order.sort_by_key(|&at| parts[at].1);
    (is_series && names.is_sorted() && !order.is_sorted()).then_some(order)
}

/// True if most of the names are like `M1` or `Machine A`.
pub fn are_machines(names: &[String]) -> bool {
    let is_machine = |name: &&String| {
        stem(name).is_some_and(|stem| stem == "m")
            || words(name).first().is_some_and(|word| Role::of(word) == Role::Machine)
    };
    2 * names.iter().filter(is_machine).count() > names.len()
}

/// True if most of the names are like `J1` or `Job A`.
pub fn are_jobs(names: &[String]) -> bool {
    let is_job = |name: &&String| {
        stem(name).is_some_and(|stem| stem == "j") || name.to_lowercase().starts_with("job")
    };
    2 * names.iter().filter(is_job).count() > names.len()
}

/// The headings of the two ends of an edge that only mean so as a pair.
pub const PAIRS: [[&str; 2]; 12] = [
    ["node1", "node2"],
    ["vertex1", "vertex2"],
    ["nodea", "nodeb"],
    ["v1", "v2"],
    ["id1", "id2"],
    ["var1", "var2"],
    ["u", "v"],
    ["i", "j"],
    ["row", "col"],
    ["row", "column"],
    ["start", "end"],
    ["fromnodeid", "tonodeid"],
];
