//! A plot of time against the number of agents, beside another build and the peers.

use std::io;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::peers::Problem;
use crate::{Options, own, peer_time};

/// One problem at growing sizes.
struct Panel {
    title: &'static str,
    /// The arguments, but for the size.
    arguments: &'static str,
    sizes: &'static [usize],
    /// Each peer's name, and its form of the problem at a size.
    peers: &'static [(&'static str, ProblemOfSize)],
}

type ProblemOfSize = fn(usize) -> Problem;

const PANELS: &[Panel] = &[
    Panel {
        title: "Two-phase commit",
        arguments: "-p 2pc-byz",
        sizes: &[4, 8, 16, 32, 100, 300, 1000, 3000, 10_000],
        peers: &[("MCMAS", Problem::Commit)],
    },
    Panel {
        title: "Muddy children",
        arguments: "-p muddy-children",
        sizes: &[5, 10, 20, 40, 100, 200],
        peers: &[("MCMAS", Problem::MuddyCompact)],
    },
    Panel {
        title: "Dining cryptographers",
        arguments: "check -p dining-cryptographers",
        sizes: &[5, 10, 20, 40, 80, 160, 320],
        peers: &[
            ("MCMAS", Problem::Dining),
            ("SMCDEL", Problem::DiningInSmcdel),
        ],
    },
    Panel {
        title: "Early stopping, t = 3",
        arguments: "-p early-stopping --param t=3",
        sizes: &[5, 7, 10, 14, 20, 28, 40],
        peers: &[],
    },
];

const COLOURS: [RGBColor; 4] = [
    RGBColor(0, 90, 181),
    RGBColor(120, 120, 120),
    RGBColor(213, 94, 0),
    RGBColor(0, 140, 100),
];

/// One program's seconds at each size, up to the first that it does not finish.
struct Curve {
    name: &'static str,
    colour: RGBColor,
    points: Vec<(f64, f64)>,
}

/// Times every panel, and writes the plot to `file` as SVG.
pub fn plot(options: &Options, scratch: &Path, file: &Path) -> io::Result<()> {
    let page = SVGBackend::new(file, (880, 620)).into_drawing_area();
    page.fill(&WHITE).map_err(io::Error::other)?;
    for (panel, area) in PANELS.iter().zip(page.split_evenly((2, 2))) {
        let curves = panel.measure(options, scratch)?;
        panel
            .draw(&area, &curves, options.patience().as_secs_f64())
            .map_err(io::Error::other)?;
    }
    page.present().map_err(io::Error::other)
}

impl Panel {
    fn measure(&self, options: &Options, scratch: &Path) -> io::Result<Vec<Curve>> {
        let mut curves = Vec::new();
        let names = ["kbp-synth", "other build"].into_iter().zip(COLOURS);
        for (binary, (name, colour)) in options.builds()?.into_iter().zip(names) {
            let binary = [binary];
            curves.push(self.curve(name, colour, |size| {
                let arguments = format!("{} -n {size}", self.arguments);
                let (runs, patience) = (options.runs, options.patience());
                let median = &own::medians(&binary, &arguments, scratch, runs, patience)?[0];
                Ok(median.is_finished.then_some(median.seconds))
            })?);
        }
        for (&(name, problem), &colour) in self.peers.iter().zip(&COLOURS[2..]) {
            curves.push(self.curve(name, colour, |size| {
                let time = peer_time(options, &problem(size).model(), scratch)?;
                Ok(time.and_then(|(seconds, is_finished)| is_finished.then_some(seconds)))
            })?);
        }
        curves.retain(|curve| !curve.points.is_empty());
        Ok(curves)
    }

    fn curve(
        &self,
        name: &'static str,
        colour: RGBColor,
        seconds_at: impl Fn(usize) -> io::Result<Option<f64>>,
    ) -> io::Result<Curve> {
        let mut points = Vec::new();
        for &size in self.sizes {
            let Some(seconds) = seconds_at(size)? else {
                break;
            };
            println!("{}, {name}, n = {size}: {seconds:.3} s", self.title);
            points.push((size as f64, seconds));
        }
        Ok(Curve {
            name,
            colour,
            points,
        })
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend, Shift>,
        curves: &[Curve],
        longest: f64,
    ) -> Result<(), DrawingAreaErrorKind<io::Error>> {
        let sizes = self.sizes[0] as f64..self.sizes[self.sizes.len() - 1] as f64;
        let ticks = self.sizes.iter().map(|&size| size as f64).collect();
        let mut chart = ChartBuilder::on(area)
            .caption(self.title, ("sans-serif", 19))
            .margin(12)
            .margin_right(24)
            .x_label_area_size(38)
            .y_label_area_size(54)
            .build_cartesian_2d(
                sizes.log_scale().with_key_points(ticks),
                (0.002..longest).log_scale(),
            )?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(("sans-serif", 14))
            .x_desc("agents")
            .y_desc("seconds")
            .x_label_formatter(&f64::to_string)
            .y_label_formatter(&f64::to_string)
            .draw()?;
        for curve in curves {
            let style = curve.colour.filled().stroke_width(2);
            chart
                .draw_series(LineSeries::new(curve.points.clone(), style).point_size(3))?
                .label(curve.name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .label_font(("sans-serif", 14))
            .background_style(WHITE)
            .draw()
    }
}
