//! Chooses the box for a group of points, such that they cannot tell it from all of space.
//!
//! If the data are the same everywhere outside some region, a box serves in which no wave from a
//! periodic image of that region reaches a point in time. If they are periodic, one period may serve.
//! Otherwise the box holds the points' cones, and the data and the force are faded out beyond them by
//! a [`Window`]. Where a domain ends near the cones, the box ends with it.

mod equilibrium;
mod extent;
mod wall_pulses;

use std::array::from_fn;
use std::f64::consts::PI;

use super::emphasis::Peaks;
use super::features::flanks;
use super::fourier::Planners;
use super::grid::{AXES, Ends, fast_size};
use super::layout::Layout;
use super::lines::{LineFunction, Lines};
use super::outline::{Extent, Outline, Position, coordinates_in_use};
use super::symmetry::period;
use super::system::{Frame, System};
use super::tuning::{CUT_MARGIN, FINE_SHARE, LINE_NODES, LINES, MOST_FEATURES, POINT_LIKE};
use super::window::Window;
use crate::domain::{Condition, Side};
use crate::equations::Equations;
use crate::formula::Evaluator;
use crate::inspect::Finding;
use crate::{Complex, Result};

/// A value of u at which the coefficients of f show, and no factor of it is likely to vanish.
const TYPICAL_U: f64 = 0.618;
/// A step is not cut short at less than this share of the duration.
const EARLIEST_STOP: f64 = 1e-12;

pub struct BoxPlanner<'a> {
    outline: &'a Outline,
    frame: Frame,
    system: System,
    ends: [Ends; AXES],
    /// That which the formulas have along each axis, on all of space.
    periods: [Option<f64>; AXES],
    /// Where the data may have narrow features, and when f may.
    features: Vec<Position>,
    stops: Vec<f64>,
    size: f64,
    wall_size: f64,
    order: i32,
    planners: &'a Planners,
}

impl<'a> BoxPlanner<'a> {
    /// `finding` is that of the outline's cover.
    pub fn new(
        equations: &Equations,
        (outline, finding): (&'a Outline, &Finding),
        order: usize,
        planners: &'a Planners,
        evaluator: &mut Evaluator,
    ) -> Result<BoxPlanner<'a>> {
        let (equation, coordinates) = (&equations[0], coordinates_in_use(equations));
        let (centre, height) = outline.cover;
        let domain = equation.with_ends(|axis, end| outline.kept_ends[axis][end]).domain;
        let ends = from_fn(|axis| {
            let side =
                domain.as_ref().zip(coordinates.get(axis)).map(|(domain, &k)| &domain.sides[k]);
            match side.map(Side::conditions).filter(|conditions| *conditions != [None; 2]) {
                Some(both) => {
                    Ends::Walls { is_fixed: both.map(|one| one == Some(Condition::Dirichlet)) }
                }
                None => Ends::Joined,
            }
        });
        let (mut features, mut pulses) = (Vec::<Position>::new(), Vec::new());
        for (y, time) in finding.places.all(equation.dim) {
            let along = |axis: usize, k: usize| {
                let (y, speed) = (centre[axis] + height * y[k], equation.c.re);
                let side = domain.as_ref().map(|domain| &domain.sides[k]);
                side.map_or(y, |side| side.image(y * speed) / speed)
            };
            features.push(from_fn(|axis| coordinates.get(axis).map_or(0.0, |&k| along(axis, k))));
            pulses.extend(time.map(|time| (features[features.len() - 1], time * height)));
        }
        let may_repeat = equation.domain.is_none() && !outline.is_retry;
        let periods =
            from_fn(|axis| period(equations, *coordinates.get(axis).filter(|_| may_repeat)?));
        for (axis, period) in
            periods.iter().enumerate().filter_map(|(axis, one)| Some((axis, (*one)?)))
        {
            for place in &mut features {
                place[axis] -= period * ((place[axis] - centre[axis]) / period).round();
            }
        }
        let origin = outline.origin.clone();
        let frame = Frame {
            origin,
            coordinates,
            limits: finding.removable,
            backgrounds: vec![Complex::ZERO; equations.len()],
            sizes: Peaks(vec![0.0; equations.len()]),
            cut_margin: None,
            mass: 0.0,
            kept_ends: outline.kept_ends.clone(),
        };
        let mut planner = BoxPlanner {
            outline,
            system: System::new(equations, &frame),
            frame,
            ends,
            periods,
            features,
            stops: Vec::new(),
            size: 0.0,
            wall_size: 0.0,
            order: order as i32,
            planners,
        };
        let duration = outline.duration;
        for driver in planner.system.drivers().filter(|driver| driver.reads_time) {
            for &(place, time) in pulses.iter().filter(|(_, time)| *time <= duration) {
                let pulse = (place, time, TYPICAL_U.into());
                planner
                    .stops
                    .extend([time].into_iter().chain(flanks(driver, pulse, duration, evaluator)?));
            }
        }
        planner.stops.retain(|time| (EARLIEST_STOP * duration..duration).contains(time));
        planner.take_out_equilibrium(equations, evaluator)?;
        Ok(planner)
    }

    pub fn layout(&self, evaluator: &mut Evaluator) -> Result<Layout> {
        let is_open = self.axes().all(|axis| self.kept(axis) == [false; 2]);
        let quiet = if is_open { self.quiet_box(evaluator)? } else { None };
        let (mut extent, mut windows) = (quiet.unwrap_or(self.outline.cones), [None; AXES]);
        let mut inner_windows = [None; AXES];
        for axis in self.axes().filter(|&axis| quiet.is_none() && self.kept(axis) != [true; 2]) {
            let (mut window, nodes) = self.window(axis, evaluator)?;
            if let Some(period) = self.one_period(axis, nodes, evaluator)? {
                extent[axis] = period;
                continue;
            }
            if self
                .system
                .walls
                .iter()
                .any(|wall| wall.axis != axis && (wall.data.reads_position || wall.data.reads_time))
            {
                inner_windows[axis] = Some(Window { speed: 1.0, ..window });
                window.inner = (window.inner.0 - window.width, window.inner.1 + window.width);
            }
            (extent[axis], windows[axis]) = (self.outer(axis, &window), Some(window));
        }
        let backgrounds = &self.frame.backgrounds;
        let is_real = self.system.real_force.is_some() && backgrounds.iter().all(|z| z.im == 0.0);
        let parts = backgrounds.len() * if is_real { 1 } else { 2 };
        let cut_margin =
            Some(CUT_MARGIN * self.outline.tolerance.of(self.size).max(f64::EPSILON * self.size));
        let mut layout = Layout {
            frame: Frame { cut_margin, ..self.frame.clone() },
            low: extent.map(|(low, _)| low),
            period: from_fn(|axis| {
                if self.axes().contains(&axis) { extent[axis].1 - extent[axis].0 } else { 1.0 }
            }),
            ends: self.ends,
            windows,
            inner_windows,
            // Two nodes hold just the constant mode.
            nodes: [[2, 1, 1]; 2],
            is_fixed: false,
            rough_nodes: [1; AXES],
            duration: self.outline.duration,
            stops: self.stops.clone(),
            size: self.size,
            wall_size: self.wall_size,
            between_nodes: 0.0,
            point_width: f64::INFINITY,
            lost_waves: Vec::new(),
            noise: 0.0,
            hides_feature: false,
            parts,
            force_cost: self.system.force.cost(),
            most_points: f64::INFINITY,
        };
        let mut is_rough = false;
        for axis in self.axes() {
            let window = layout.windows[axis];
            let found = self.on_lines(axis, extent[axis], window, |lines| {
                let mut found =
                    lines.resolve(self.tolerance(), (0, self.most_line_nodes()), evaluator)?;
                // No grid so fine fits in memory, but the refusal should say what is needed.
                while found.is_aliased()
                    && found.nodes_for(self.tolerance()).is_none()
                    && found.nodes < LINE_NODES.1
                {
                    found = lines.at(2 * found.nodes, Some(self.tolerance()), evaluator)?;
                }
                Ok::<_, crate::Error>(found)
            })?;
            for (twin, share) in [1.0 / FINE_SHARE, 1.0].into_iter().enumerate() {
                let needed = found
                    .nodes_for(self.tolerance())
                    .and(found.nodes_for(self.tolerance() * share));
                layout.nodes[twin][axis] =
                    fast_size(needed.unwrap_or(found.nodes) / self.doubling(axis));
                let is_oscillating = found.nodes > self.most_line_nodes();
                is_rough |= !is_oscillating
                    && needed.is_none_or(|nodes| twin == 1 && found.is_rough(nodes));
            }
        }
        if is_rough && layout.work() > self.outline.rough_work {
            layout.fix_within(self.outline.rough_work);
        } else if is_rough && layout.is_too_long() {
            layout.fix_within(f64::INFINITY);
        }
        // Work grows with the points, and with the nodes along one axis once more.
        let axes = self.axes().len() as f64;
        let growth = (self.outline.most_work / layout.work()).max(1.0).powf(axes / (axes + 1.0));
        layout.most_points = 2.0 * growth * layout.nodes[1].iter().product::<usize>() as f64;
        if layout.has_walls() {
            layout.allow_roughness(self.outline.rough_work);
            self.allow_for_wall_pulses(&mut layout, evaluator)?;
        }
        for axis in self.axes().filter(|_| is_rough || !self.features.is_empty()) {
            let (window, nodes) =
                (layout.windows[axis], layout.nodes[1][axis] * self.doubling(axis));
            let found = self
                .on_lines(axis, extent[axis], window, |lines| lines.at(nodes, None, evaluator))?;
            let missed =
                if is_rough { found.between_nodes + found.aliasing(nodes) } else { found.hidden() };
            layout.between_nodes = layout.between_nodes.max(missed);
            layout.hides_feature |= found.hidden() > self.tolerance();
        }
        if is_rough
            && self.axes().len() > 1
            && !self.system.drivers().any(|driver| driver.reads_position)
        {
            layout.point_width = self.point_width(&layout, &extent, evaluator)?;
        }
        Ok(layout)
    }

    /// A few cells if the data are rough at points alone, as a cone is at its tip; else infinite.
    fn point_width(
        &self,
        layout: &Layout,
        extent: &Extent,
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        let grid = layout.grid(1);
        let width = |axis: usize| POINT_LIKE.0 * PI / grid.highest_wavenumber(axis);
        for axis in self.axes() {
            let nodes = layout.nodes[1][axis] * self.doubling(axis);
            let is_confined = self.on_lines(axis, extent[axis], layout.windows[axis], |lines| {
                let beside = |(place, _): &(Position, Vec<f64>)| {
                    let moved = |other: usize, side: f64| {
                        let (low, high) = extent[other];
                        if self.axes().contains(&other) {
                            (place[other] + side * width(other)).clamp(low, high)
                        } else {
                            0.0
                        }
                    };
                    [-1.0, 1.0].map(|side| (from_fn(|other| moved(other, side)), Vec::new()))
                };
                let through: Vec<_> = lines.through.iter().flat_map(beside).collect();
                let tail = Lines { through: &through, ..*lines }.at(nodes, None, evaluator)?.tail();
                Ok::<_, crate::Error>(
                    tail <= POINT_LIKE.1 * lines.at(nodes, None, evaluator)?.tail(),
                )
            })?;
            if !is_confined {
                return Ok(f64::INFINITY);
            }
        }
        Ok(self.axes().map(width).fold(0.0, f64::max))
    }

    fn on_lines<R>(
        &self,
        axis: usize,
        (low, high): (f64, f64),
        window: Option<Window>,
        work: impl FnOnce(&Lines) -> R,
    ) -> R {
        let cones = &self.outline.cones;
        let middle = cones.map(|(low, high)| 0.5 * (low + high));
        let features =
            self.features.iter().filter(|place| self.is_within(place, cones)).take(MOST_FEATURES);
        let mut through: Vec<(Position, Vec<f64>)> = Vec::new();
        let plain =
            self.scatter(cones, LINES - 1).into_iter().chain([middle]).map(|place| (place, None));
        for (place, feature) in features.map(|place| (*place, Some(place[axis]))).chain(plain) {
            let is_same = |(known, _): &&mut (Position, Vec<f64>)| {
                self.axes().all(|other| other == axis || known[other] == place[other])
            };
            match through.iter_mut().find(is_same) {
                Some((_, features)) => features.extend(feature),
                None => through.push((place, Vec::from_iter(feature))),
            }
        }
        let is_circle = self.ends[axis] != Ends::Joined;
        work(&Lines {
            sources: &self.sources(),
            axis,
            through: &through,
            low,
            period: (high - low) * if is_circle { PI } else { 1.0 },
            is_circle,
            window,
            duration: self.outline.duration,
            can_focus: self.axes().len() > 1,
            order: self.order,
            planners: self.planners,
        })
    }

    /// The data, and the force and the boundary data where they depend on the position.
    fn sources(&self) -> Vec<LineFunction<'_>> {
        let System { data, force, reads_field, .. } = &self.system;
        let at_rest = (0.0, Complex::ZERO);
        let mut sources: Vec<LineFunction> = data
            .iter()
            .zip(0..)
            .map(|(function, integrations)| LineFunction { function, at: at_rest, integrations })
            .collect();
        // A coefficient of w shows only where w is not 0.
        let typical =
            (*reads_field).then(|| TYPICAL_U * self.size.min(1.0 + self.frame.background()));
        for time in self.times().filter(|_| force.reads_position) {
            let at =
                |w: f64| LineFunction { function: force, at: (time, w.into()), integrations: 2 };
            sources.extend([0.0].into_iter().chain(typical).map(at));
        }
        for wall in self.system.walls.iter().filter(|wall| wall.data.reads_position) {
            let integrations = i32::from(wall.condition == Condition::Neumann);
            let at = |time: f64| LineFunction {
                function: &wall.data,
                at: (time, Complex::ZERO),
                integrations,
            };
            sources.extend(self.times().map(at));
        }
        sources
    }

    /// When the force is looked at.
    fn times(&self) -> impl Iterator<Item = f64> {
        let is_driven = self.system.drivers().any(|driver| driver.reads_time);
        let shares = if is_driven { &[0.03, 0.382, 0.707, 0.97][..] } else { &[0.0] };
        shares
            .iter()
            .map(|share| share * self.outline.duration)
            .chain(self.stops.iter().copied().take(LINES))
    }

    /// That of the fine twin, in units of the answer.
    fn tolerance(&self) -> f64 {
        self.outline
            .tolerance
            .times(FINE_SHARE)
            .of(self.size / self.outline.duration.powi(self.order))
    }

    /// Whether the box ends with the domain, at the low and at the high end.
    fn kept(&self, axis: usize) -> [bool; 2] {
        self.outline.kept_ends[self.frame.coordinates[axis]]
    }

    /// The ends of the box around a window.
    fn outer(&self, axis: usize, window: &Window) -> (f64, f64) {
        let ((low, high), kept) = (self.outline.cones[axis], self.kept(axis));
        let (first, last) = (window.inner.0 - window.width, window.inner.1 + window.width);
        (if kept[0] { low } else { first }, if kept[1] { high } else { last })
    }

    /// The nodes of a line for each node of the grid.
    fn doubling(&self, axis: usize) -> usize {
        if self.ends[axis] == Ends::Joined { 1 } else { 2 }
    }

    fn most_line_nodes(&self) -> usize {
        if self.axes().len() == 1 && self.ends[0] == Ends::Joined {
            LINE_NODES.1
        } else {
            LINE_NODES.0
        }
    }

    fn axes(&self) -> std::ops::Range<usize> {
        0..self.frame.coordinates.len()
    }

    fn is_within(&self, place: &Position, extent: &Extent) -> bool {
        // A feature on the surface of a cone may be a rounding error outside it.
        let is_within = |y: f64, (low, high): (f64, f64)| {
            (y - 0.5 * (low + high)).abs() <= 0.501 * (high - low)
        };
        self.axes().all(|axis| is_within(place[axis], extent[axis]))
    }

    /// A Kronecker sequence.
    fn scatter(&self, extent: &Extent, count: usize) -> Vec<Position> {
        let along = |k: usize, axis: usize| {
            let share = (0.5 + (k + 1) as f64 * [2f64, 3.0, 7.0][axis].sqrt()).fract();
            if self.axes().contains(&axis) {
                extent[axis].0 + share * (extent[axis].1 - extent[axis].0)
            } else {
                0.0
            }
        };
        (0..count).map(|k| from_fn(|axis| along(k, axis))).collect()
    }
}
