//! The common form of every model, and what can be asked of it. Nothing here knows a family or a method.
//!
//! A [`Machine`] is states and transitions that race. A measure is a [`Formula`] in linear [`Quantity`]s of one, which
//! any [`Engine`] can compute, and the [`Evaluator`] carries the errors through.

pub(crate) mod assembly;
mod calendar;
mod costs;
mod curve;
mod downtime;
mod engine;
mod evaluate;
mod formula;
mod from_laws;
mod integral;
mod joint;
mod jumps;
mod needs;
mod outline;
pub(crate) mod phases;
mod quantile;
mod quantity;
mod question;
mod reading;
pub(crate) mod search;
mod solver;
mod states;
mod survey;
mod system;

pub(crate) use crate::numeric::breaks::Breaks;
pub(crate) use crate::process::{Branch, Point};
pub(crate) use assembly::{Gate, Graph, Staffing, View};
pub(crate) use calendar::Calendar;
pub(crate) use curve::{Curve, Downtime, Joint, Risk};
pub(crate) use engine::Engine;
pub(crate) use evaluate::{Evaluator, allowed};
pub(crate) use formula::{ANY, Digits, Formula, POSITIVE, PROBABILITY, Range};
pub(crate) use from_laws::from_law;
pub(crate) use jumps::Jumps;
pub(crate) use quantity::{Earnings, Event, Horizon, Quantity, Wanted};
pub(crate) use question::{Figure, Question};
pub(crate) use reading::Reading;
pub(crate) use solver::{Allowance, Exceeding, Outline, Periods, Request, Solver};
pub(crate) use states::{Edge, Machine, Slack, State, Turn, Until, Weights, branch, surely};
pub(crate) use system::System;
