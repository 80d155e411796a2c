//! The ways to a value.

/// A solver, or a reduction that turns a question into simpler ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Route {
    /// A diagram, from the curves of its independent components.
    Components,
    /// The first failure of a diagram, from the first failure of each component.
    FirstFailures,
    /// A diagram as one machine, with a state for each combination of its components' states.
    Product,
    /// The first failure of a diagram, from those of its parts in series that share nothing.
    Modules,
    /// A diagram of phase-type laws as one large Markov chain.
    MarkovChain,
    /// A machine with its overlapping phase-type laws expanded into their phases.
    Phases,
    /// A machine as a Markov renewal process, by the moments at which it starts afresh.
    Renewal,
    /// A first failure as the exact number of failures, less a simulated number of those after the first.
    Control,
    /// The laws' own functions, and integrals of them.
    Laws,
    /// The formula of Barlow and Proschan (1975), for the long run of a series that stops while it is down.
    BarlowProschan,
    /// The discrete renewal equation of a unit that is tested.
    Tested,
    /// Piecewise polynomials that end on every jump and kink.
    Steps,
    /// Laguerre series, solved term by term.
    Laguerre,
    /// Laguerre series, by the sum of the kernel's convolution powers.
    Convolution,
    /// Laguerre series, with the age of a second duration followed on nodes.
    TwoAges,
    /// A mean or a limit, by elimination in the embedded Markov chain.
    Elimination,
    /// The distribution of down time, by Takács's sum over the outages.
    Takacs,
    /// The distribution of down time, by a transform in both up time and down time.
    DoubleTransform,
    /// Jensen's uniformisation of a Markov chain, or Gauss-Seidel sweeps for its means and limits.
    Uniformization,
    /// The published partial fractions, in extended precision.
    ClosedForm,
    /// Monte Carlo.
    Simulation,
}

impl Route {
    /// Every route: the reductions, and then the solvers.
    pub const ALL: &[Self] = &[
        Self::Components,
        Self::FirstFailures,
        Self::Product,
        Self::Modules,
        Self::MarkovChain,
        Self::Phases,
        Self::Renewal,
        Self::Control,
        Self::Laws,
        Self::BarlowProschan,
        Self::Tested,
        Self::Steps,
        Self::Laguerre,
        Self::Convolution,
        Self::TwoAges,
        Self::Elimination,
        Self::Takacs,
        Self::DoubleTransform,
        Self::Uniformization,
        Self::ClosedForm,
        Self::Simulation,
    ];

    /// The name in JSON and in an explanation.
    pub fn name(self) -> &'static str {
        match self {
            Self::Components => "components",
            Self::FirstFailures => "first-failures",
            Self::Product => "product",
            Self::Modules => "modules",
            Self::MarkovChain => "markov-chain",
            Self::Phases => "phases",
            Self::Renewal => "renewal",
            Self::Control => "control",
            Self::Laws => "laws",
            Self::BarlowProschan => "barlow-proschan",
            Self::Tested => "tested",
            Self::Steps => "steps",
            Self::Laguerre => "laguerre",
            Self::Convolution => "convolution",
            Self::TwoAges => "two-ages",
            Self::Elimination => "elimination",
            Self::Takacs => "takacs",
            Self::DoubleTransform => "double-transform",
            Self::Uniformization => "uniformization",
            Self::ClosedForm => "closed-form",
            Self::Simulation => "simulation",
        }
    }

    /// What vouches for a solver's values. A reduction computes none, and has no check.
    pub fn check(self) -> Option<&'static str> {
        Some(match self {
            Self::Components
            | Self::FirstFailures
            | Self::Product
            | Self::Modules
            | Self::MarkovChain
            | Self::Phases
            | Self::Renewal
            | Self::Control => return None,
            Self::Laws | Self::BarlowProschan | Self::Tested => {
                "the errors of the laws and of the quadrature are carried through"
            }
            Self::Steps => "the defect in the renewal equation is solved for beside the curve",
            Self::Laguerre | Self::Convolution => "the moment check",
            Self::TwoAges => "the moment check, and a third solve at ages that the first two never saw",
            Self::Elimination => "nothing is subtracted, so the rounding is bounded",
            Self::Takacs => "the moment check, against the double transform at real rates",
            Self::DoubleTransform => "the moment check, against the mean down time",
            Self::Uniformization => "bounds on what is left out and on the rounding",
            Self::ClosedForm => "the bits that cancel are counted",
            Self::Simulation => "a 99.9% confidence interval",
        })
    }

    pub(super) fn is_solver(self) -> bool {
        self.check().is_some()
    }
}
