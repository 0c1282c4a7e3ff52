//! The bytes here are worked out by hand from the rules of IEEE 1516.2-2010.

use std::collections::BTreeMap;

use puck_base::ValueKind::{self, Boolean, Integer, Operand, Real, Text};
use puck_base::{Role, Topic};

use super::{Fom, Mapping, write};
use crate::{Result, Value};

const TYPES: &str = "<basicDataRepresentations><basicData><name>RPRunsignedInteger16BE</name><size>16</size><endian>Big</endian></basicData></basicDataRepresentations>
<simpleDataTypes><simpleData><name>Count</name><representation>RPRunsignedInteger16BE</representation></simpleData></simpleDataTypes>
<enumeratedDataTypes><enumeratedData><name>Colour</name><representation>HLAoctet</representation>
  <enumerator><name>red</name><value>1</value></enumerator><enumerator><name>blue</name><value>200</value></enumerator></enumeratedData></enumeratedDataTypes>
<arrayDataTypes>
  <arrayData><name>Pair</name><dataType>Short</dataType><cardinality>2</cardinality><encoding>HLAfixedArray</encoding></arrayData>
  <arrayData><name>Plate</name><dataType>HLAASCIIchar</dataType><cardinality>4</cardinality><encoding>HLAfixedArray</encoding></arrayData>
  <arrayData><name>List</name><dataType>Count</dataType><cardinality>Dynamic</cardinality><encoding>HLAvariableArray</encoding></arrayData></arrayDataTypes>
<fixedRecordDataTypes>
  <fixedRecordData><name>Mixed</name><encoding>HLAfixedRecord</encoding><field><name>a</name><dataType>HLAoctet</dataType></field>
    <field><name>b</name><dataType>HLAboolean</dataType></field><field><name>c</name><dataType>HLAASCIIstring</dataType></field>
    <field><name>d</name><dataType>HLAfloat64BE</dataType></field></fixedRecordData>
  <fixedRecordData><name>Short</name><encoding>HLAfixedRecord</encoding><field><name>n</name><dataType>HLAinteger32BE</dataType></field>
    <field><name>o</name><dataType>HLAoctet</dataType></field></fixedRecordData>
  <fixedRecordData><name>Loop</name><encoding>HLAfixedRecord</encoding><field><name>l</name><dataType>Loop</dataType></field></fixedRecordData></fixedRecordDataTypes>";

fn read(modules: &[&str]) -> Result<Fom> {
    let module = |text| {
        (
            "fom.xml".into(),
            format!("<objectModel>{text}</objectModel>"),
        )
    };
    Fom::read(&Vec::from_iter(modules.iter().map(module)))
}

fn objects(classes: &str) -> String {
    format!("<objects><objectClass><name>HLAobjectRoot</name>{classes}</objectClass></objects>")
}

fn class(name: &str, attribute: &str, kind: &str, inner: &str) -> String {
    format!(
        "<objectClass><name>{name}</name><attribute><name>{attribute}</name><dataType>{kind}</dataType></attribute>{inner}</objectClass>"
    )
}

type Field<'a> = (&'a str, ValueKind, Value);

/// For the class Car, whose attribute x has that type.
fn mapping(kind: &str, fields: &[Field], receives: bool) -> Result<Mapping> {
    let types = format!("<dataTypes>{TYPES}</dataTypes>");
    let fom = read(&[&objects(&class("Car", "x", kind, "")), &types])?;
    let fields = Vec::from_iter(fields.iter().map(|field| (field.0.into(), field.1)));
    Mapping::new(fom.class_of("Car")?, &fields, receives)
}

fn values(fields: &[Field]) -> BTreeMap<String, Value> {
    fields
        .iter()
        .map(|field| (field.0.into(), field.2.clone()))
        .collect()
}

fn encode(kind: &str, fields: &[Field]) -> Result<Vec<u8>> {
    Ok(mapping(kind, fields, false)?
        .encode(&values(fields))?
        .remove(0)
        .1)
}

fn decode(kind: &str, fields: &[Field], bytes: Vec<u8>) -> Result<BTreeMap<String, Value>> {
    let mut values = BTreeMap::new();
    mapping(kind, fields, true)?.decode(&[("x".into(), bytes)], &mut values)?;
    Ok(values)
}

fn bytes(hex: &str) -> Vec<u8> {
    let hex = hex.replace(' ', "");
    let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    (0..hex.len()).step_by(2).map(byte).collect()
}

fn agrees(kind: &str, fields: &[Field], hex: &str) {
    assert_eq!(encode(kind, fields), Ok(bytes(hex)), "{kind}");
    assert_eq!(
        decode(kind, fields, bytes(hex)),
        Ok(values(fields)),
        "{kind}"
    );
}

fn int(name: &str, value: i32) -> Field<'_> {
    (name, Integer, Value::Number(value.into()))
}

fn real(name: &str, value: f64) -> Field<'_> {
    (name, Real, Value::Number(value))
}

fn text<'a>(name: &'a str, value: &str) -> Field<'a> {
    (name, Text, Value::Text(value.into()))
}

#[test]
fn single_values_have_the_standards_bytes() {
    for (kind, field, hex) in [
        ("HLAinteger16BE", int("x", -2), "FFFE"),
        ("HLAinteger16LE", int("x", 258), "0201"),
        ("HLAinteger32BE", int("x", 70000), "00011170"),
        ("HLAinteger32LE", int("x", -70000), "90EEFEFF"),
        ("HLAinteger64BE", int("x", -1), "FFFFFFFFFFFFFFFF"),
        ("HLAinteger64LE", int("x", 1), "0100000000000000"),
        ("HLAoctet", int("x", 255), "FF"),
        ("Count", int("x", 65534), "FFFE"),
        ("Colour", int("x", 200), "C8"),
        ("HLAfloat32BE", real("x", -2.5), "C0200000"),
        ("HLAfloat32LE", real("x", 1.0), "0000803F"),
        ("HLAfloat64BE", real("x", 0.1), "3FB999999999999A"),
        ("HLAfloat64LE", int("x", 2), "0000000000000040"),
        (
            "HLAboolean",
            ("x", Boolean, Value::Boolean(true)),
            "00000001",
        ),
        ("HLAASCIIchar", text("x", "A"), "41"),
        ("HLAASCIIstring", text("x", "abc"), "00000003 616263"),
        ("HLAASCIIstring", text("x", ""), "00000000"),
        (
            "HLAunicodeString",
            text("x", "Я😀"),
            "00000003 042F D83D DE00",
        ),
        ("Plate", text("X", "ab"), "61620000"),
    ] {
        agrees(kind, &[field], hex);
    }
}

#[test]
fn parts_are_padded_to_their_boundaries_and_the_end_is_not() {
    let flag = ("x_b", Boolean, Value::Boolean(true));
    let fields = [int("x_a", 7), flag, text("x_c", "hello"), real("x_d", 1.0)];
    let hex = "07 000000 00000001 00000005 68656C6C6F 00000000000000 3FF0000000000000";
    agrees("Mixed", &fields, hex);
    agrees(
        "Pair",
        &[int("x_1_o", 9), int("x_2_n", 5)],
        "00000000 09 000000 00000005 00",
    );
    let padded = decode("Short", &[int("x_n", 0)], bytes("00000004 01 000000"));
    assert_eq!(padded, Ok(values(&[int("x_n", 4)])));
}

#[test]
fn a_decks_numbers_go_by_position_and_fit_by_value() {
    let deck = |a: f64| {
        [("a", a), ("b", 1.0), ("c", 0.5)]
            .map(|(name, value)| (name, Operand, Value::Number(value)))
    };
    agrees(
        "Mixed",
        &deck(3.0),
        "03 000000 00000001 00000000 00000000 3FE0000000000000",
    );
    assert!(
        encode("Mixed", &deck(3.5))
            .unwrap_err()
            .ends_with("3.5 is not a whole number")
    );
}

#[test]
fn a_misfit_names_the_class_the_attribute_and_both_types() {
    assert_eq!(
        encode("Count", &[real("x", 1.0)]).unwrap_err(),
        "the attribute x of HLAobjectRoot.Car is Count in the FOM, but x is double in the model"
    );
    for (kind, field, why) in [
        ("HLAboolean", int("x", 1), "is int in the model"),
        (
            "Colour",
            ("x", Boolean, Value::Boolean(true)),
            "is boolean in the model",
        ),
        ("HLAASCIIstring", int("x", 1), "is int in the model"),
        ("Count", text("x", "1"), "is string in the model"),
        ("Count", int("x", -1), "-1 is not among that type's values"),
        (
            "HLAinteger16BE",
            int("x", 32768),
            "32768 is not among that type's values",
        ),
        ("Colour", int("x", 2), "2 is not among that type's values"),
        ("HLAASCIIstring", text("x", "é"), "is not ASCII"),
        ("Plate", text("x", "abcde"), "is longer than 4"),
        (
            "List",
            int("x_1", 1),
            "List is an array without one fixed length",
        ),
        ("Loop", int("x", 1), "Loop contains itself"),
        ("Nothing", int("x", 1), "no module defines Nothing"),
        (
            "Short",
            int("y", 1),
            "which are x_n (HLAinteger32BE), x_o (HLAoctet)",
        ),
    ] {
        let error = encode(kind, &[field]).unwrap_err();
        assert!(error.ends_with(why) && error.contains("Car"), "{error}");
    }
}

#[test]
fn bytes_that_do_not_fit_are_refused() {
    for (kind, field, hex, why) in [
        (
            "HLAinteger32BE",
            int("x", 0),
            "0001",
            "its 2 bytes are too few",
        ),
        (
            "HLAinteger32LE",
            int("x", 0),
            "0100000000000000",
            "it has 8 bytes, not 4",
        ),
        (
            "HLAASCIIstring",
            text("x", ""),
            "FFFFFFFF 61",
            "its 5 bytes are too few",
        ),
        (
            "HLAinteger64BE",
            int("x", 0),
            "0000000100000000",
            "cannot hold 4294967296",
        ),
        (
            "HLAinteger64BE",
            real("x", 0.0),
            "0020000000000001",
            "more digits than a double holds",
        ),
        ("HLAfloat32BE", int("x", 0), "3F000000", "cannot hold 0.5"),
    ] {
        let error = decode(kind, &[field], bytes(hex)).unwrap_err();
        assert!(error.ends_with(why), "{error}");
    }
}

#[test]
fn a_topic_is_the_end_of_a_classs_name_and_classes_inherit_across_modules() {
    let van = class("Van", "load", "HLAoctet", "");
    let addition = objects(&format!("<objectClass><name>Car</name>{van}</objectClass>"));
    let base = objects(&(class("Car", "x", "HLAoctet", "") + &class("Toy", "y", "HLAoctet", &van)));
    let fom = read(&[&addition, &base]).unwrap();
    let members = &fom.class_of("CAR.VAN").unwrap().members;
    assert_eq!(
        Vec::from_iter(members.iter().map(|member| &*member.name)),
        ["x", "load"]
    );
    let error = |topic| fom.class_of(topic).err().unwrap();
    assert!(error("Van").contains("HLAobjectRoot.Car.Van or its HLAobjectRoot.Toy.Van"));
    assert!(error("Tox").ends_with("did you mean Toy?"));
}

#[test]
fn a_broken_fom_is_refused_with_its_line() {
    let error = |text: &str| read(&[text]).err().unwrap();
    assert_eq!(
        error(&objects("\n<objectClass/>")),
        "fom.xml:2: this <objectClass> has no <name>"
    );
    assert!(error(&"<a>".repeat(100_000)).contains("more than 200 deep"));
}

#[test]
fn a_written_fom_has_legal_names_that_the_topics_find() {
    let fields = |kind| vec![("cost$".to_string(), kind)];
    let topic = |role, kind| Topic::new(Some("HLA <a>.b".into()), role, fields(kind), None);
    let topics = vec![topic(Role::Subscribes, Integer), topic(Role::Updates, Real)];
    let fom = Fom::read(&[("fom".into(), write(&[("model".into(), topics)]).unwrap())]).unwrap();
    let class = fom.class_of("HLA <a>.b").unwrap();
    assert_eq!(class.name, "HLAobjectRoot._HLA__a__b");
    let sent = Mapping::new(class, &fields(Real), false)
        .unwrap()
        .encode(&values(&[real("cost$", 2.0)]));
    assert_eq!(sent, Ok(vec![("cost_".into(), bytes("4000000000000000"))]));
}
