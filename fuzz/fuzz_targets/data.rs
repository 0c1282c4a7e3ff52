//! Reads arbitrary bytes as a table, and as the data of each language. The first byte chooses the items.

#![no_main]

use puck_base::data::{Format, List, Reader, Syntax, Table, Want};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else {
        return;
    };
    let text = puck_base::decode(bytes).text;
    if let Ok(table) = Table::read(&text) {
        _ = table.only_numbers(None);
        (0..table.names().len().min(8)).for_each(|column| _ = table.numbers(column));
    }
    let kinds = [Want::Text, Want::Integer, Want::Real];
    let wants = (0..3).filter_map(|at| kinds.get(usize::from(choice >> (2 * at) & 3)));
    let wants = Vec::from_iter(wants.copied().chain([Want::Real]));
    for syntax in [Syntax::Gpss, Syntax::Slx] {
        let mut reader = Reader::new(&*text, syntax, Format::default());
        for _ in 0..100 {
            let mut list = match choice & 64 {
                0 => List::default(),
                _ => List::by_line(),
            };
            wants.iter().for_each(|&want| list.expect(want));
            if choice & 128 != 0 {
                list.expect_errors();
            }
            wants
                .iter()
                .for_each(|&want| _ = reader.item(&mut list, want));
            reader.take_doubt();
        }
    }
});
