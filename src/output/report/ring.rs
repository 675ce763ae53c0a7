//! Places an automaton's states on a ring, and its moves as arcs between them.
//!
//! Each arc bends to the left of its direction, so the two moves between a pair of states stay apart.
//! Each label goes to the place on its arc where it covers least.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

use super::lettering::pixels;

/// The radius of a state.
pub const RADIUS: f64 = 17.0;
/// The length of the arrow to the first state.
const ENTRY: f64 = 30.0;
/// The height of a label.
const LINE: f64 = 16.0;
/// Where along its arc a label may stand, best first.
const SPOTS: [f64; 9] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73, 0.2, 0.8];

#[derive(Clone, Copy, Debug, Default)]
pub struct Coordinates {
    pub x: f64,
    pub y: f64,
}

impl Add for Coordinates {
    type Output = Coordinates;

    fn add(self, other: Coordinates) -> Coordinates {
        Coordinates {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

impl Sub for Coordinates {
    type Output = Coordinates;

    fn sub(self, other: Coordinates) -> Coordinates {
        self + other * -1.0
    }
}

impl Mul<f64> for Coordinates {
    type Output = Coordinates;

    fn mul(self, factor: f64) -> Coordinates {
        Coordinates {
            x: self.x * factor,
            y: self.y * factor,
        }
    }
}

impl std::fmt::Display for Coordinates {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{},{}", self.x.round() as i64, self.y.round() as i64)
    }
}

impl Coordinates {
    fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    /// The same direction, with this length.
    pub fn scaled_to(self, length: f64) -> Coordinates {
        self * (length / self.length())
    }

    /// A quarter turn to the left, on a page whose y runs down.
    pub fn turned(self) -> Coordinates {
        Coordinates {
            x: self.y,
            y: -self.x,
        }
    }
}

/// A rectangle, by its centre and the way from there to a corner.
#[derive(Clone, Copy)]
pub struct Area {
    pub centre: Coordinates,
    pub half: Coordinates,
}

impl Area {
    fn overlap(&self, other: &Area) -> f64 {
        let reach = self.half + other.half;
        let apart = self.centre - other.centre;
        (reach.x - apart.x.abs()).max(0.0) * (reach.y - apart.y.abs()).max(0.0)
    }
}

/// A quadratic curve from the rim of one state to that of another.
pub struct Arc {
    pub start: Coordinates,
    pub control: Coordinates,
    pub end: Coordinates,
}

impl Arc {
    fn between(from: Coordinates, to: Coordinates) -> Arc {
        let way = to - from;
        let control = from + way * 0.5 + way.turned().scaled_to(18.0 + way.length() / 12.0);
        let rim = |centre: Coordinates| centre + (control - centre).scaled_to(RADIUS + 1.0);
        Arc {
            start: rim(from),
            control,
            end: rim(to),
        }
    }

    fn at(&self, share: f64) -> Coordinates {
        let rest = 1.0 - share;
        self.start * (rest * rest)
            + self.control * (2.0 * rest * share)
            + self.end * (share * share)
    }
}

/// A whole drawing. The origin is the centre of the ring.
pub struct Ring {
    pub states: Vec<Coordinates>,
    /// Where the arrow to the first state begins and ends.
    pub entry: [Coordinates; 2],
    /// For each move, its arc and the place of its label.
    pub moves: Vec<(Arc, Area)>,
    /// The top left and the bottom right corner.
    pub corners: [Coordinates; 2],
}

impl Ring {
    /// A move is given by its two states, which differ, and its label.
    pub fn new(states: usize, start: usize, moves: &[([usize; 2], &str)]) -> Ring {
        let widest = moves
            .iter()
            .map(|(_, label)| pixels(label))
            .max()
            .unwrap_or(0) as f64;
        let height = 70.0 + 19.0 * states as f64;
        let width = height * 1.2 + widest * if states > 2 { 0.8 } else { 0.3 };
        let place = |state: usize| {
            let angle = TAU * state as f64 / states as f64;
            Coordinates {
                x: -width * angle.cos(),
                y: -height * angle.sin(),
            }
        };
        let centres: Vec<Coordinates> = (0..states).map(place).collect();
        let outwards = |length: f64| centres[start] + centres[start].scaled_to(length);
        let entry = [outwards(RADIUS + ENTRY), outwards(RADIUS + 1.0)];

        let arcs: Vec<Arc> = moves
            .iter()
            .map(|&([from, to], _)| Arc::between(centres[from], centres[to]))
            .collect();
        let square = |centre: Coordinates, half: f64| Area {
            centre,
            half: Coordinates { x: half, y: half },
        };
        let mut taken: Vec<Area> = centres
            .iter()
            .map(|&centre| square(centre, RADIUS + 10.0))
            .collect();
        taken.push(square(entry[0], 2.0));
        let mut labels = Vec::new();
        for (own, (_, label)) in moves.iter().enumerate() {
            let half = Coordinates {
                x: pixels(label) as f64 / 2.0 + 4.0,
                y: LINE / 2.0,
            };
            // A label that lies across another arc could be taken for that one's.
            let others = arcs.iter().enumerate().filter(|&(other, _)| other != own);
            let dots = others.flat_map(|(_, arc)| {
                (1..40).map(move |step| square(arc.at(f64::from(step) / 40.0), 2.0))
            });
            let obstacles: Vec<Area> = taken.iter().copied().chain(dots).collect();
            let covered = |area: &Area| {
                obstacles
                    .iter()
                    .map(|other| area.overlap(other))
                    .sum::<f64>() as u64
            };
            let spots = SPOTS.map(|share| Area {
                centre: arcs[own].at(share),
                half,
            });
            let best = spots.into_iter().min_by_key(covered).unwrap_or(spots[0]);
            taken.push(best);
            labels.push(best);
        }
        taken.extend(arcs.iter().map(|arc| square(arc.at(0.5), 6.0)));
        Ring {
            states: centres,
            entry,
            moves: arcs.into_iter().zip(labels).collect(),
            corners: corners(&taken),
        }
    }
}

fn corners(areas: &[Area]) -> [Coordinates; 2] {
    let corner = |sign: f64, outer: fn(f64, f64) -> f64| {
        let points = areas.iter().map(|area| area.centre + area.half * sign);
        points
            .reduce(|a, b| Coordinates {
                x: outer(a.x, b.x),
                y: outer(a.y, b.y),
            })
            .unwrap_or_default()
    };
    [corner(-1.0, f64::min), corner(1.0, f64::max)]
}
