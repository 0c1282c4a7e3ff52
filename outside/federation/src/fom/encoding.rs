//! The standard encodings of IEEE 1516.2-2010. Each part of a record or an array begins at a multiple
//! of its octet boundary, and zeros fill the gaps.

use crate::{Result, Value};

#[derive(Clone, Debug)]
pub(super) enum Layout {
    /// With the name of its type.
    Single(String, Scalar),
    /// A fixed record's fields by name, or a fixed array's elements by number.
    Compound(Vec<(String, Layout)>),
}

/// What stands for one value of a model's.
#[derive(Clone, Debug)]
pub(super) struct Scalar {
    pub form: Form,
    /// In octets; for a text, that of a character.
    pub size: usize,
    pub is_little: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    Signed,
    Unsigned,
    Float,
    Enumerated(Vec<i64>),
    Character,
    /// Of that many characters, padded with zeros, or else after its count.
    Text(Option<usize>),
}

const COUNT: Scalar = Scalar {
    form: Form::Signed,
    size: 4,
    is_little: false,
};

/// Beyond this a double cannot hold every whole number.
const EXACT: i128 = 1 << 53;

pub(super) struct Leaf<'a> {
    /// The names of the parts on the way to it, joined by underscores.
    pub path: String,
    pub type_name: &'a str,
    pub scalar: &'a Scalar,
}

/// The bytes, and how many of them have been read.
type Cursor<'a> = (&'a [u8], usize);

impl Layout {
    pub(super) fn leaves(&self, path: &str) -> Vec<Leaf<'_>> {
        match self {
            Layout::Single(type_name, scalar) => vec![Leaf {
                path: path.into(),
                type_name,
                scalar,
            }],
            Layout::Compound(parts) => parts
                .iter()
                .flat_map(|(name, part)| part.leaves(&format!("{path}_{name}")))
                .collect(),
        }
    }

    fn boundary(&self) -> usize {
        match self {
            Layout::Single(_, scalar) if scalar.form == Form::Text(None) => COUNT.size,
            Layout::Single(_, scalar) => scalar.size,
            Layout::Compound(parts) => {
                let boundaries = parts.iter().map(|part| part.1.boundary());
                boundaries.max().unwrap_or(1)
            }
        }
    }

    /// `put` appends each leaf in its turn.
    pub(super) fn encode(
        &self,
        out: &mut Vec<u8>,
        put: &mut dyn FnMut(&Scalar, &mut Vec<u8>) -> Result,
    ) -> Result {
        out.resize(out.len().next_multiple_of(self.boundary()), 0);
        match self {
            Layout::Single(_, scalar) => put(scalar, out),
            Layout::Compound(parts) => parts.iter().try_for_each(|part| part.1.encode(out, put)),
        }
    }

    /// A value for each leaf. Some encoders pad the end, which is allowed for.
    pub(super) fn decode(&self, bytes: &[u8]) -> Result<Vec<Value>> {
        let (mut cursor, mut values) = ((bytes, 0), Vec::new());
        self.read(&mut cursor, &mut values)?;
        let rest = bytes.get(cursor.1..).unwrap_or_default();
        let padded = cursor.1.next_multiple_of(self.boundary());
        match bytes.len() <= padded && rest.iter().all(|&byte| byte == 0) {
            true => Ok(values),
            false => Err(format!("it has {} bytes, not {}", bytes.len(), cursor.1)),
        }
    }

    fn read(&self, cursor: &mut Cursor, values: &mut Vec<Value>) -> Result {
        cursor.1 = cursor.1.next_multiple_of(self.boundary());
        match self {
            Layout::Single(_, scalar) => scalar.decode(cursor).map(|value| values.push(value)),
            Layout::Compound(parts) => parts
                .iter()
                .try_for_each(|part| part.1.read(cursor, values)),
        }
    }
}

impl Scalar {
    pub(super) fn is_text(&self) -> bool {
        matches!(self.form, Form::Character | Form::Text(_))
    }

    fn put(&self, bits: u64, out: &mut Vec<u8>) {
        match self.is_little {
            true => out.extend(&bits.to_le_bytes()[..self.size]),
            false => out.extend(&bits.to_be_bytes()[8 - self.size..]),
        }
    }

    fn get(&self, (bytes, at): &mut Cursor) -> Result<u64> {
        let own = bytes.get(*at..*at + self.size);
        let own = own.ok_or_else(|| format!("its {} bytes are too few", bytes.len()))?;
        *at += self.size;
        let append = |bits, &byte| bits << 8 | u64::from(byte);
        Ok(match self.is_little {
            true => own.iter().rev().fold(0, append),
            false => own.iter().fold(0, append),
        })
    }

    /// Without a value it is zero, empty, or the first enumerator. An error says why it does not fit.
    pub(super) fn encode(&self, value: Option<&Value>, out: &mut Vec<u8>) -> Result {
        let number = match (value, &self.form) {
            (Some(Value::Text(text)), _) => return self.encode_text(text, out),
            (None, _) if self.is_text() => return self.encode_text("", out),
            (Some(&Value::Number(number)), _) => number,
            (Some(&Value::Boolean(value)), _) => value.into(),
            (None, Form::Enumerated(values)) => values.first().map_or(0.0, |&first| first as f64),
            (None, _) => 0.0,
        };
        let (whole, half) = (number as i128, 1_i128 << (8 * self.size - 1));
        let fits = match &self.form {
            Form::Float => self.size == 8 || (number as f32).is_finite(),
            _ if number.fract() != 0.0 => return Err(format!("{number} is not a whole number")),
            Form::Signed => (-half..half).contains(&whole),
            Form::Unsigned => (0..2 * half).contains(&whole),
            Form::Enumerated(values) => values.iter().any(|&value| i128::from(value) == whole),
            Form::Character | Form::Text(_) => false,
        };
        let bits = match (&self.form, self.size) {
            _ if !fits => return Err(format!("{number} is not among that type's values")),
            (Form::Float, 8) => number.to_bits(),
            (Form::Float, _) => (number as f32).to_bits().into(),
            _ => whole as u64,
        };
        self.put(bits, out);
        Ok(())
    }

    fn encode_text(&self, text: &str, out: &mut Vec<u8>) -> Result {
        let mut units = Vec::from_iter(text.encode_utf16());
        let room = match self.form {
            _ if self.size == 1 && !text.is_ascii() => {
                return Err(format!("{text:?} is not ASCII"));
            }
            Form::Text(Some(room)) => room,
            Form::Text(None) => {
                COUNT.put(units.len() as u64, out);
                units.len()
            }
            _ => 1,
        };
        if units.len() > room {
            return Err(format!("{text:?} is longer than {room}"));
        }
        units.resize(room, 0);
        units.iter().for_each(|&unit| self.put(unit.into(), out));
        Ok(())
    }

    fn decode(&self, cursor: &mut Cursor) -> Result<Value> {
        let count = match self.form {
            Form::Text(None) => COUNT.get(cursor)? as usize,
            Form::Text(Some(count)) => count,
            Form::Character => 1,
            _ => return self.number(self.get(cursor)?).map(Value::Number),
        };
        let units = (0..count).map(|_| self.get(cursor).map(|unit| unit as u16));
        let text = String::from_utf16_lossy(&units.collect::<Result<Vec<_>>>()?);
        Ok(Value::Text(text.trim_end_matches('\0').into()))
    }

    fn number(&self, bits: u64) -> Result<f64> {
        let unused = 64 - 8 * self.size;
        let (signed, unsigned) = (i128::from((bits << unused) as i64 >> unused), bits.into());
        let whole = match (&self.form, self.size) {
            (Form::Float, 8) => return Ok(f64::from_bits(bits)),
            (Form::Float, _) => return Ok(f32::from_bits(bits as u32).into()),
            (Form::Signed, _) => signed,
            (Form::Enumerated(values), _) if values.contains(&(signed as i64)) => signed,
            _ => unsigned,
        };
        match whole.abs() <= EXACT {
            true => Ok(whole as f64),
            false => Err(format!("{whole} has more digits than a double holds")),
        }
    }
}
