//! A layout: the drawing, and the classes, paths and displays that a trace names.

use puck_kernel::Diagnostic;
use serde::Serialize;

pub type Point = [f64; 2];

/// 0 is the backdrop, then come L1 to L32 and F1 to F32. A higher one covers a lower.
pub(crate) type Colour = u8;

#[derive(Clone, Debug, Serialize)]
pub struct Layout {
    pub(crate) palette: Vec<[f64; 3]>,
    pub(crate) fonts: Vec<(u32, String)>,
    pub(crate) drawing: Drawing,
    pub(crate) classes: Vec<Class>,
    pub(crate) paths: Vec<Path>,
    pub(crate) bars: Vec<Display>,
    pub(crate) plots: Vec<Plot>,
    pub(crate) views: Vec<View>,
    /// Animation time in a second, and how much an `iso` view is flattened.
    pub(crate) speed: f64,
    pub(crate) flattening: f64,
    #[serde(skip)]
    pub(crate) residents: Vec<Resident>,
    /// It stands in for a layout that there is not, so any class is a dot.
    #[serde(skip)]
    pub(crate) is_blank: bool,
    #[serde(skip)]
    pub(crate) warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Drawing {
    /// Arcs are made of short lines.
    pub lines: Vec<(Colour, Vec<Point>)>,
    /// Each with its outlines, and the width of the stroke that closes the gap to its lines.
    pub fills: Vec<(Colour, Vec<Vec<Point>>, f64)>,
    pub texts: Vec<Text>,
    pub messages: Vec<Text>,
    #[serde(skip)]
    pub seeds: Vec<(Colour, Point)>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Text {
    /// A message's name.
    pub text: String,
    pub colour: Colour,
    pub background: Option<Colour>,
    pub font: u32,
    pub height: f64,
    pub angle: f64,
    pub anchor: &'static str,
    pub at: Point,
}

/// What objects take from their class.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub is_directional: bool,
    pub fore: f64,
    pub aft: f64,
    pub speed: Option<f64>,
    /// How far the rear guide point is behind the hot point.
    pub wheelbase: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Class {
    pub name: String,
    pub drawing: Drawing,
    #[serde(skip)]
    pub settings: Settings,
}

#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Path {
    pub name: String,
    /// The distance from the start, and the point there. At a gap two have the same distance.
    pub points: Vec<(f64, Point)>,
    pub length: f64,
    pub is_circular: bool,
    #[serde(skip)]
    pub is_accumulating: bool,
    #[serde(skip)]
    pub allows_leaps: bool,
    #[serde(skip)]
    pub speed: f64,
    #[serde(skip)]
    pub lag: f64,
}

/// A bar, or the frame of a plot. Both lists are left, right, bottom and top.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Display {
    pub name: String,
    pub bounds: [f64; 4],
    pub ranges: [f64; 4],
    pub colour: Colour,
    pub background: Option<Colour>,
}

/// The pairs are for the horizontal axis and the vertical one.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Plot {
    pub frame: Display,
    pub data: Colour,
    pub grids: [Option<Colour>; 2],
    pub ticks: [Option<f64>; 2],
    pub unlabelled: [bool; 2],
    pub label_height: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct View {
    pub name: String,
    pub panes: Vec<Pane>,
}

#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Pane {
    /// Left, right, bottom and top, in percent of the window.
    pub bounds: Option<[f64; 4]>,
    pub centre: Option<Point>,
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub is_isometric: bool,
    pub rotation: f64,
}

/// An object that the layout creates and places.
#[derive(Clone, Debug)]
pub(crate) struct Resident {
    pub name: String,
    pub class: usize,
    pub at: Point,
    pub colour: Option<Colour>,
    pub rotation: f64,
}

impl Default for Layout {
    fn default() -> Layout {
        let third = 2.0 / 3.0;
        let usual = [
            [0.0, 0.0, third],
            [1.0, 0.0, 0.0],
            [1.0, 1.0, 1.0],
            [1.0, 1.0, 0.0],
            [1.0, 0.0, third],
            [1.0, third, 0.0],
            [0.0, 1.0, 0.0],
        ];
        let mut palette = vec![[0.5; 3]; 65];
        palette[0] = [0.0; 3];
        for (colour, usual) in palette[33..].iter_mut().zip(usual.into_iter().cycle()) {
            *colour = usual;
        }
        Layout {
            palette,
            fonts: Vec::new(),
            drawing: Drawing::default(),
            classes: Vec::new(),
            paths: Vec::new(),
            bars: Vec::new(),
            plots: Vec::new(),
            views: Vec::new(),
            speed: 6.0,
            flattening: 0.5,
            residents: Vec::new(),
            is_blank: false,
            warnings: Vec::new(),
        }
    }
}

impl Layout {
    /// For a trace that comes without a layout. Its objects are dots.
    pub fn blank() -> Layout {
        Layout {
            is_blank: true,
            ..Layout::default()
        }
    }

    /// About the first lines that were passed over.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The position of a path that has a length. A deck's names are in capitals, so any case will do.
    pub fn path_named(&self, name: &str) -> Option<usize> {
        let find = |is_it: &dyn Fn(&str) -> bool| {
            (self.paths.iter()).position(|own| own.length > 0.0 && is_it(&own.name))
        };
        find(&|own| own == name).or_else(|| find(&|own| own.eq_ignore_ascii_case(name)))
    }

    pub fn path_length(&self, name: &str) -> Option<f64> {
        let path = self.paths.iter().find(|path| path.name == name);
        path.map(|path| path.length)
    }

    /// The point at that distance along a path.
    pub fn point_on_path(&self, name: &str, distance: f64) -> Option<Point> {
        let path = self.paths.iter().find(|path| path.name == name);
        path.map(|path| path.locate(distance).0)
    }

    /// Where a `cpo` object or a message stands.
    pub fn point(&self, name: &str) -> Option<Point> {
        let residents = self.residents.iter().map(|known| (&known.name, known.at));
        let messages = self
            .drawing
            .messages
            .iter()
            .map(|known| (&known.text, known.at));
        let found = residents.chain(messages).find(|known| known.0 == name);
        found.map(|known| known.1)
    }
}

impl Path {
    /// The point, and the heading there in degrees.
    pub(crate) fn locate(&self, distance: f64) -> (Point, f64) {
        let distance = match self.is_circular {
            true => distance.rem_euclid(self.length),
            false => distance.clamp(0.0, self.length),
        };
        let beyond = self.points.partition_point(|point| point.0 <= distance);
        let beyond = beyond.clamp(1, self.points.len() - 1);
        let ((start, from), (end, to)) = (self.points[beyond - 1], self.points[beyond]);
        let share = if end > start {
            (distance - start) / (end - start)
        } else {
            1.0
        };
        let point = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        (point, heading(from, to))
    }
}

pub(crate) fn heading(from: Point, to: Point) -> f64 {
    (to[1] - from[1]).atan2(to[0] - from[0]).to_degrees()
}

pub(crate) fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// From one angle to the other, clockwise if the first is greater.
pub(crate) fn arc(centre: Point, radius: f64, from: f64, to: f64) -> Vec<Point> {
    let sweep = (to - from).clamp(-360.0, 360.0);
    let pieces = (sweep.abs() / 4.0).ceil().max(1.0);
    let point = |piece: u32| {
        let (sine, cosine) = (from + sweep * f64::from(piece) / pieces)
            .to_radians()
            .sin_cos();
        [centre[0] + radius * cosine, centre[1] + radius * sine]
    };
    (0..=pieces as u32).map(point).collect()
}
