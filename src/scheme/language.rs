//! Language codes (ISO 639) and language tags (RFC 1766 and its successors).

use std::sync::LazyLock;

use isolang::Language;
use oxilangtag::LanguageTag;
use rustc_hash::FxHashMap;

use super::{codes, quoted};

/// The terminology codes of ISO 639-2, sorted, each but the last followed by a space. `isolang` has ISO 639-3, but
/// does not say which of its codes are in part 2, nor has it part 2's codes for families of languages.
const PART_2: &str = "\
    aar abk ace ach ada ady afa afh afr ain aka akk ale alg alt amh ang anp apa ara arc arg arn arp art arw asm ast \
    ath aus ava ave awa aym aze bad bai bak bal bam ban bas bat bej bel bem ben ber bho bih bik bin bis bla bnt bod \
    bos bra bre btk bua bug bul byn cad cai car cat cau ceb cel ces cha chb che chg chk chm chn cho chp chr chu chv \
    chy cmc cnr cop cor cos cpe cpf cpp cre crh crp csb cus cym dak dan dar day del den deu dgr din div doi dra dsb \
    dua dum dyu dzo efi egy eka ell elx eng enm epo est eus ewe ewo fan fao fas fat fij fil fin fiu fon fra frm fro \
    frr frs fry ful fur gaa gay gba gem gez gil gla gle glg glv gmh goh gon gor got grb grc grn gsw guj gwi hai hat \
    hau haw heb her hil him hin hit hmn hmo hrv hsb hun hup hye iba ibo ido iii ijo iku ile ilo ina inc ind ine inh \
    ipk ira iro isl ita jav jbo jpn jpr jrb kaa kab kac kal kam kan kar kas kat kau kaw kaz kbd kha khi khm kho kik \
    kin kir kmb kok kom kon kor kos kpe krc krl kro kru kua kum kur kut lad lah lam lao lat lav lez lim lin lit lol \
    loz ltz lua lub lug lui lun luo lus mad mag mah mai mak mal man map mar mas mdf mdr men mga mic min mis mkd mkh \
    mlg mlt mnc mni mno moh mon mos mri msa mul mun mus mwl mwr mya myn myv nah nai nap nau nav nbl nde ndo nds nep \
    new nia nic niu nld nno nob nog non nor nqo nso nub nwc nya nym nyn nyo nzi oci oji ori orm osa oss ota oto paa \
    pag pal pam pan pap pau peo phi phn pli pol pon por pra pro pus que raj rap rar roa roh rom ron run rup rus sad \
    sag sah sai sal sam san sas sat scn sco sel sem sga sgn shn sid sin sio sit sla slk slv sma sme smi smj smn smo \
    sms sna snd snk sog som son sot spa sqi srd srn srp srr ssa ssw suk sun sus sux swa swe syc syr tah tai tam tat \
    tel tem ter tet tgk tgl tha tig tir tiv tkl tlh tli tmh tog ton tpi tsi tsn tso tuk tum tup tur tut tvl twi tyv \
    udm uga uig ukr umb und urd uzb vai ven vie vol vot wak wal war was wen wln wol xal xho yao yap yid yor ypk zap \
    zbl zen zgh zha zho znd zul zun zxx zza";

/// The languages whose bibliographic (B) code differs from their terminology (T) code.
#[rustfmt::skip]
const B_AND_T: [(&str, &str); 20] = [
    ("alb", "sqi"), ("arm", "hye"), ("baq", "eus"), ("bur", "mya"), ("chi", "zho"), ("cze", "ces"), ("dut", "nld"),
    ("fre", "fra"), ("geo", "kat"), ("ger", "deu"), ("gre", "ell"), ("ice", "isl"), ("mac", "mkd"), ("mao", "mri"),
    ("may", "msa"), ("per", "fas"), ("rum", "ron"), ("slo", "slk"), ("tib", "bod"), ("wel", "cym"),
];
/// Withdrawn from ISO 639-1, and still valid in a tag.
const WITHDRAWN: &[&str] = &["bh", "in", "iw", "ji", "jw", "mo", "sh"];
/// Regions that a tag may name though ISO 3166-1 only reserves them. DCMI's own example is `en-uk`.
const RESERVED_REGIONS: &str = "AA AC AN BU CP CQ CS DD DG EA EU EZ FX IC NT SU TA TP UK UN YD YU ZR ZZ";

/// One of the lists of ISO 639.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum List {
    Part1,
    Part2,
    Part2B,
    Part2T,
    Part3,
}

/// One generation of language tags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tags {
    Rfc1766,
    Rfc3066,
    /// RFC 4646 and RFC 5646.
    Bcp47,
}

/// A code of two or three letters in lower case, in `buffer`.
fn lowered<'a>(code: &str, buffer: &'a mut [u8; 3]) -> Option<&'a str> {
    let is_code = code.len() >= 2 && code.bytes().all(|byte| byte.is_ascii_alphabetic());
    let buffer = buffer.get_mut(..code.len()).filter(|_| is_code)?;
    buffer.copy_from_slice(code.as_bytes());
    buffer.make_ascii_lowercase();
    str::from_utf8(buffer).ok()
}

fn terminology(code: &str) -> &str {
    B_AND_T.iter().find(|(b, _)| *b == code).map_or(code, |(_, t)| t)
}

fn bibliographic(code: &str) -> &str {
    B_AND_T.iter().find(|(_, t)| *t == code).map_or(code, |(b, _)| b)
}

fn is_for_local_use(code: &str) -> bool {
    code.len() == 3 && ("qaa"..="qtz").contains(&code)
}

impl List {
    /// Whether it has this lower-case code.
    fn has(self, code: &str) -> bool {
        let in_part_2 = |code: &str| {
            let (codes, last) = PART_2.as_bytes().as_chunks::<4>();
            last == code.as_bytes() || codes.binary_search_by(|entry| entry[..3].cmp(code.as_bytes())).is_ok()
        };
        match self {
            Self::Part1 => Language::from_639_1(code).is_some(),
            _ if is_for_local_use(code) => true,
            Self::Part2 => in_part_2(code) || terminology(code) != code,
            Self::Part2B => Self::Part2.has(code) && bibliographic(code) == code,
            Self::Part2T => in_part_2(code),
            Self::Part3 => Language::from_639_3(code).is_some(),
        }
    }

    pub(super) fn check(self, text: &str) -> Result<(), String> {
        if lowered(text, &mut [0; 3]).is_some_and(|code| self.has(code)) {
            return Ok(());
        }
        let code = language_of(text.split(['-', '_']).next().unwrap_or(text)).and_then(|language| match self {
            Self::Part1 => language.to_639_1(),
            Self::Part2 | Self::Part2B => Some(bibliographic(language.to_639_3())),
            Self::Part2T | Self::Part3 => Some(language.to_639_3()),
        });
        Err(match code.filter(|code| self.has(code)) {
            Some(code) => format!("the code for that language is \"{code}\""),
            None => "the list has no such code".into(),
        })
    }
}

impl Tags {
    pub(super) fn check(self, text: &str) -> Result<(), String> {
        self.check_parts(text).map_err(|fault| match standard_tag(text).filter(|tag| self.check_parts(tag).is_ok()) {
            Some(tag) => format!("the tag for that language is \"{tag}\""),
            None => fault,
        })
    }

    fn check_parts(self, text: &str) -> Result<(), String> {
        let allowed = |byte: u8| byte.is_ascii_alphabetic() || (self != Self::Rfc1766 && byte.is_ascii_digit());
        let is_formed = match self {
            Self::Bcp47 => LanguageTag::parse(text).is_ok(),
            _ => text.split('-').all(|subtag| (1..=8).contains(&subtag.len()) && subtag.bytes().all(allowed)),
        };
        if !is_formed {
            return Err("it should look like en or en-GB".into());
        }
        let mut subtags = text.split('-');
        let primary = subtags.next().unwrap_or_default();
        if matches!(primary, "i" | "I" | "x" | "X") && primary != text {
            return Ok(());
        }
        if !lowered(primary, &mut [0; 3]).is_some_and(|code| self.has_language(code)) {
            return Err(format!("{} is not one of its language codes", quoted(primary)));
        }
        // A region comes after the language, or after its script.
        match subtags.find(|subtag| subtag.len() != 4).filter(|subtag| subtag.len() == 2) {
            Some(region) if !is_region(region) => Err(format!("{} is not a country code", quoted(region))),
            _ => Ok(()),
        }
    }

    fn has_language(self, code: &str) -> bool {
        match self {
            _ if code.len() == 2 => List::Part1.has(code) || WITHDRAWN.contains(&code),
            Self::Rfc1766 => false,
            // DCMI's comment on the element gives "en" or "eng" for English, though the RFC wants the shorter.
            Self::Rfc3066 => List::Part2.has(code),
            Self::Bcp47 => match Language::from_639_3(code) {
                Some(language) => language.to_639_1().is_none(),
                None => List::Part2T.has(code),
            },
        }
    }
}

fn is_region(code: &str) -> bool {
    let is_private = matches!(code.as_bytes(), [b'X' | b'x', _] | [b'Q' | b'q', b'M'..=b'Z' | b'm'..=b'z']);
    is_private || codes::is_country(code) || RESERVED_REGIONS.split(' ').any(|known| known.eq_ignore_ascii_case(code))
}

/// The languages of ISO 639-2 by their English and their own names, in lower case. Part 3 is left out: among its
/// thousands of names are ordinary words, such as "Even" and "Male".
static NAMES: LazyLock<FxHashMap<String, Language>> = LazyLock::new(|| {
    let languages = || PART_2.split(' ').filter_map(Language::from_639_3);
    let own = languages().filter(|language| language.to_639_1().is_some());
    let own = own.filter_map(|language| Some((language.to_autonym()?, language)));
    let english = languages().map(|language| (language.to_name(), language));
    let usual = [("Greek", Language::Ell), ("Farsi", Language::Fas), ("Slovene", Language::Slv)];
    own.chain(english).chain(usual).map(|(name, language)| (name.to_lowercase(), language)).collect()
});

/// The language that has this code, in any list, or this name.
fn language_of(text: &str) -> Option<Language> {
    match lowered(text, &mut [0; 3]) {
        Some(code) => Language::from_639_1(code).or_else(|| Language::from_639_3(terminology(code))),
        None => NAMES.get(&text.to_lowercase()).copied(),
    }
}

/// The RFC 5646 tag for a code, a tag, a locale (`en_US`) or a name, in its conventional letter case.
pub(crate) fn standard_tag(text: &str) -> Option<String> {
    // Nearly any three letters are in ISO 639-3, so "URL" and "NaN" are no sign of a language. Nor is NA Nauru.
    let is_word = text.len() == 3 && text.contains(char::is_uppercase) && !List::Part2.has(&text.to_ascii_lowercase());
    if is_word || text == "NA" {
        return None;
    }
    let shortest = |language: Language| language.to_639_1().unwrap_or(language.to_639_3());
    if let Some(language) = language_of(text) {
        return Some(shortest(language).into());
    }
    let tag = text.replace('_', "-");
    let (primary, rest) = tag.split_at(tag.find('-').unwrap_or(tag.len()));
    let primary = language_of(primary).filter(|_| primary.len() <= 3).map_or(primary, shortest);
    // "eng-fre" is two languages, though it has the shape of a language and its dialect.
    let second = rest.split('-').nth(1).unwrap_or_default();
    let tag = Some(format!("{primary}{rest}")).filter(|_| !List::Part2.has(&second.to_ascii_lowercase()))?;
    Tags::Bcp47.check_parts(&tag).ok().map(|()| conventional_case(&tag))
}

/// `en-GB`, `zh-Hant`
pub(super) fn conventional_case(tag: &str) -> String {
    LanguageTag::parse_and_normalize(tag).map_or_else(|_| tag.to_ascii_lowercase(), LanguageTag::into_inner)
}
