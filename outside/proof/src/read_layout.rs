//! Reads a `.lay` file.

use ahash::AHashMap;
use puck_kernel::Diagnostic;

use crate::Result;
use crate::layout::{
    Class, Colour, Display, Drawing, Layout, Pane, Path, Plot, Point, Resident, Text, View, arc,
    distance, heading,
};
use crate::words::{ACCELERATIONS, MOST_WARNINGS, Words, lines};

const LAYOUT_PIXELS: f64 = 2400.0;
const CLASS_PIXELS: f64 = 300.0;

enum Open {
    Nothing,
    Class(Class),
    /// With its travel time, if that is what gives its speed.
    Path(Path, Option<f64>),
}

struct Reader {
    layout: Layout,
    open: Open,
    pen: Colour,
    /// The numbered lines, and the centres of the numbered arcs.
    guides: AHashMap<u32, Option<Point>>,
}

/// `source` is the number that spans in errors get.
pub fn read_layout(text: &str, source: u32) -> Result<Layout> {
    let mut layout = read_layout_to_measure(text, source)?;
    layout.drawing.flood(LAYOUT_PIXELS);
    for class in &mut layout.classes {
        class.drawing.flood(CLASS_PIXELS);
    }
    Ok(layout)
}

/// The same without its fills, which take most of the time and are only for showing.
pub fn read_layout_to_measure(text: &str, source: u32) -> Result<Layout> {
    let mut reader = Reader {
        layout: Layout::default(),
        open: Open::Nothing,
        pen: 34,
        guides: AHashMap::default(),
    };
    let mut lines = lines(text, source).peekable();
    while let Some(mut words) = lines.next() {
        if !reader.obey(&mut words)? {
            break;
        }
        words.finish()?;
        if lines.peek().is_none() && !matches!(reader.open, Open::Nothing) {
            return Err(words.error("the file ends inside a definition, whose `end` is missing"));
        }
    }
    Ok(reader.layout)
}

impl Reader {
    fn drawing(&mut self) -> &mut Drawing {
        match &mut self.open {
            Open::Class(class) => &mut class.drawing,
            _ => &mut self.layout.drawing,
        }
    }

    fn warn(&mut self, warning: Option<Diagnostic>) {
        let warnings = &mut self.layout.warnings;
        warnings.extend(warning.filter(|_| warnings.len() < MOST_WARNINGS));
    }

    /// Tells whether the file goes on.
    fn obey(&mut self, words: &mut Words) -> Result<bool> {
        if words.peek().eq_ignore_ascii_case("picture") && words.eat("picture") {
            self.warn(Some(words.pass_over("picture")));
            return Ok(true);
        }
        let commands: &[_] = match self.open {
            Open::Path(..) => &["segment", "end", "color"],
            Open::Class(_) => &[
                "line", "arc", "pie", "fill", "text", "message", "color", "end",
            ],
            Open::Nothing => &[
                "line", "arc", "pie", "fill", "text", "message", "color", "end", "define", "bar",
                "cpo", "view",
            ],
        };
        let pen = self.pen;
        match words.one_of(commands)? {
            "color" => self.pen = words.colour()?,
            "line" => {
                self.guides.extend(words.tag().map(|tag| (tag, None)));
                let line = vec![words.numbers()?, words.numbers()?];
                self.drawing().lines.push((pen, line));
            }
            command @ ("arc" | "pie") => {
                let (tag, radius, centre) = (words.tag(), words.number()?, words.numbers()?);
                let mut points = arc(centre, radius, words.number()?, words.number()?);
                words.optional_number();
                self.guides.extend(tag.map(|tag| (tag, Some(centre))));
                if command == "pie" {
                    points.push(centre);
                    self.drawing().fills.push((pen, vec![points], 0.0));
                } else {
                    self.drawing().lines.push((pen, points));
                }
            }
            "fill" => self.drawing().seeds.push((pen, words.numbers()?)),
            "text" => {
                let text = lettering(words, pen)?;
                self.drawing().texts.push(Text {
                    text: words.text().into(),
                    ..text
                });
            }
            "message" => {
                let (name, mut message) = (words.name()?, lettering(words, pen)?);
                if ["bg", "bgcolor"].contains(&&*words.peek().to_lowercase())
                    && words.eat("bgcolor")
                {
                    message.background = Some(words.colour()?);
                }
                words.text();
                self.drawing().messages.push(Text {
                    text: name.into(),
                    ..message
                });
            }
            "bar" => self.layout.bars.push(display(words, pen)?.frame),
            "cpo" => self.resident(words)?,
            "segment" => self.segment(words)?,
            "view" => self.view("(Home)", words)?,
            "define" => self.define(words)?,
            _ => return Ok(self.close()),
        }
        Ok(true)
    }

    fn close(&mut self) -> bool {
        match std::mem::replace(&mut self.open, Open::Nothing) {
            Open::Nothing => return false,
            Open::Class(class) => self.layout.classes.push(class),
            // Proof's editor saves a path that has been named and not yet drawn.
            Open::Path(path, _) if path.length <= 0.0 => self.layout.paths.push(Path {
                name: path.name,
                points: vec![(0.0, [0.0; 2]); 2],
                ..Path::default()
            }),
            Open::Path(path, time) => {
                let speed = time
                    .filter(|&time| time != 0.0)
                    .map_or(path.speed, |time| path.length / time);
                self.layout.paths.push(Path { speed, ..path });
            }
        }
        true
    }

    fn define(&mut self, words: &mut Words) -> Result {
        match words.one_of(&[
            "class", "color", "path", "plot", "view", "window", "active", "font", "clock",
        ])? {
            "clock" => self.warn(Some(words.pass_over("clock"))),
            "color" => {
                let colour = words.colour()?;
                self.layout.palette[usize::from(colour)] = words.numbers()?;
            }
            "font" => self
                .layout
                .fonts
                .push((words.number()? as u32, words.name()?.into())),
            "class" => {
                let mut class = Class {
                    name: words.name()?.into(),
                    ..Class::default()
                };
                while !words.is_done() {
                    let warning = class.settings.read(words)?;
                    self.warn(warning);
                }
                self.open = Open::Class(class);
            }
            "path" => self.open = path(words)?,
            "plot" => self.layout.plots.push(display(words, self.pen)?),
            "view" => self.view(words.name()?, words)?,
            _ => {
                words.eat("window");
                let pane = self.pane(words)?;
                let view = self.layout.views.last_mut();
                view.ok_or_else(|| words.error("a window must follow its view"))?
                    .panes
                    .push(pane);
            }
        }
        Ok(())
    }

    fn view(&mut self, name: &str, words: &mut Words) -> Result {
        let panes = vec![self.pane(words)?];
        self.layout.views.push(View {
            name: name.into(),
            panes,
        });
        Ok(())
    }

    fn pane(&mut self, words: &mut Words) -> Result<Pane> {
        let mut pane = Pane::default();
        let options = [
            "bounds",
            "center",
            "width",
            "height",
            "ortho",
            "iso",
            "rotation",
            "speed",
            "aspect",
            "grid",
            "hertz",
            "tolerance",
            "mouse",
        ];
        while !words.is_done() {
            match words.one_of(&options)? {
                "bounds" => pane.bounds = Some(words.numbers()?),
                "center" => pane.centre = Some(words.numbers()?),
                "width" => pane.width = Some(words.not_negative()?),
                "height" => pane.height = Some(words.not_negative()?),
                "rotation" => pane.rotation = words.number()?,
                "speed" => self.layout.speed = words.not_negative()?,
                option @ ("ortho" | "iso") => pane.is_isometric = option == "iso",
                "aspect" => {
                    words.number()?;
                    self.layout.flattening = words.optional_number().unwrap_or(0.5);
                }
                // The rest are for Proof's editor.
                _ => {
                    while words.keyword(&["size", "on", "off"]).is_some()
                        || words.optional_number().is_some()
                    {}
                }
            }
        }
        Ok(pane)
    }

    fn resident(&mut self, words: &mut Words) -> Result {
        let class = words.known(
            "class",
            self.layout.classes.iter().map(|class| &*class.name),
        )?;
        let (name, at) = (words.name()?.into(), words.numbers()?);
        let mut resident = Resident {
            name,
            class,
            at,
            colour: None,
            rotation: 0.0,
        };
        while let Some(option) = words.keyword(&["color", "rotation", "rotate"]) {
            match option {
                "color" => resident.colour = Some(words.colour()?),
                _ => resident.rotation = words.number()?,
            }
        }
        self.layout.residents.push(resident);
        Ok(())
    }

    fn segment(&mut self, words: &mut Words) -> Result {
        let tag = words
            .tag()
            .ok_or_else(|| words.unexpected("the number of a line or an arc, such as #1,"))?;
        let guide = self
            .guides
            .get(&tag)
            .ok_or_else(|| words.error(format!("no line or arc #{tag} has been defined")))?;
        let (from, to, length) = (words.numbers()?, words.numbers()?, words.not_negative()?);
        let points = match *guide {
            None => vec![from, to],
            Some(centre) => {
                let sense = if words.one_of(&["cw", "ccw"])? == "cw" {
                    -1.0
                } else {
                    1.0
                };
                let (start, radius) = (heading(centre, from), distance(centre, from));
                let mut sweep = (sense * (heading(centre, to) - start)).rem_euclid(360.0);
                if sweep < 0.1 && length > radius {
                    sweep = 360.0;
                }
                arc(centre, radius, start, start + sense * sweep)
            }
        };
        if let Open::Path(path, _) = &mut self.open {
            let (start, step) = (path.length, length / (points.len() - 1) as f64);
            let distances = (0..).map(|index| start + step * f64::from(index));
            path.points.extend(distances.zip(points));
            path.length += length;
        }
        Ok(())
    }
}

/// What a text and a message share.
fn lettering(words: &mut Words, colour: Colour) -> Result<Text> {
    let (font, height) = (words.number()? as u32, words.not_negative()?);
    let (mut angle, mut anchor) = (0.0, "left");
    while let Some(option) = words.keyword(&["angle", "lj", "rj", "center", "middle"]) {
        match option {
            "angle" => angle = words.number()?,
            _ => anchor = option,
        }
    }
    Ok(Text {
        text: String::new(),
        colour,
        background: None,
        font,
        height,
        angle,
        anchor,
        at: words.numbers()?,
    })
}

impl crate::layout::Settings {
    /// One option of `define class` or `set class`. Gives a warning if it is passed over.
    pub(crate) fn read(&mut self, words: &mut Words) -> Result<Option<Diagnostic>> {
        if let Some(option) = words.keyword(&ACCELERATIONS) {
            let warning = words.addition(option);
            while words.optional_number().is_some() {}
            return Ok(Some(warning));
        }
        match words.one_of(&["directional", "nondirectional", "clearance", "speed", "rgp"])? {
            "clearance" => [self.fore, self.aft] = words.numbers()?,
            "speed" => self.speed = Some(words.number()?),
            "rgp" => self.wheelbase = words.number()?.abs(),
            option => self.is_directional = option == "directional",
        }
        Ok(None)
    }
}

fn path(words: &mut Words) -> Result<Open> {
    let (mut path, mut time) = (
        Path {
            name: words.name()?.into(),
            ..Path::default()
        },
        None,
    );
    while !words.is_done() {
        match words.one_of(&[
            "accumulating",
            "circular",
            "label",
            "lag",
            "leapok",
            "speed",
            "time",
        ])? {
            "accumulating" => path.is_accumulating = true,
            "circular" => path.is_circular = true,
            "label" => _ = words.numbers::<2>()?,
            "lag" => path.lag = words.not_negative()?,
            "leapok" => path.allows_leaps = true,
            "speed" => path.speed = words.number()?,
            _ => time = Some(words.number()?),
        }
    }
    match path.is_accumulating && path.is_circular {
        true => Err(words.error("a path cannot be both accumulating and circular")),
        false => Ok(Open::Path(path, time)),
    }
}

/// A plot, or a bar as the frame of one.
fn display(words: &mut Words, colour: Colour) -> Result<Plot> {
    let frame = Display {
        name: words.name()?.into(),
        colour,
        ranges: [0.0, 1.0, 0.0, 1.0],
        ..Display::default()
    };
    let (mut plot, mut axis, mut bounds) = (
        Plot {
            frame,
            data: colour,
            ..Plot::default()
        },
        0,
        None,
    );
    let options = [
        "bgcolor",
        "vrange",
        "hrange",
        "unlabeled",
        "data",
        "vgrid",
        "hgrid",
        "xticks",
        "yticks",
        "labelheight",
    ];
    while !words.is_done() || bounds.is_none() {
        match words.keyword(&options) {
            None if bounds.is_none() => bounds = Some(words.numbers()?),
            None => return Err(words.unexpected(&format!("one of {}", options.join(", ")))),
            Some("bgcolor") => plot.frame.background = Some(words.colour()?),
            Some(option @ ("vrange" | "hrange")) => {
                axis = usize::from(option == "vrange");
                plot.frame.ranges[2 * axis..][..2].copy_from_slice(&words.numbers::<2>()?);
            }
            Some("unlabeled") => plot.unlabelled[axis] = true,
            Some("data") => plot.data = words.colour()?,
            Some(option @ ("vgrid" | "hgrid")) => {
                plot.grids[usize::from(option == "hgrid")] = Some(words.colour()?)
            }
            Some("labelheight") => plot.label_height = Some(words.not_negative()?),
            Some(option) => {
                plot.ticks[usize::from(option == "yticks")] = Some(words.not_negative()?)
            }
        }
    }
    plot.frame.bounds = bounds.unwrap_or_default();
    Ok(plot)
}
