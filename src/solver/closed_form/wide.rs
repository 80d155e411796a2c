//! Complex numbers and polynomials in extended precision.

use dashu_float::{FBig, round::mode::HalfEven};
use std::ops::{Add, Div, Mul, Neg, Sub};

type Real = FBig<HalfEven>;

#[derive(Clone)]
pub(crate) struct Wide {
    re: Real,
    im: Real,
}

fn real(x: f64, bits: usize) -> Real {
    Real::try_from(x).unwrap_or(Real::ZERO).with_precision(bits).value()
}

fn is_zero(x: &Real) -> bool {
    x.repr().significand().is_zero()
}

impl Wide {
    /// The double `x`, exactly, with `bits` of precision for what is computed from it.
    pub fn new(x: f64, bits: usize) -> Self {
        Self { re: real(x, bits), im: real(0.0, bits) }
    }

    fn like(&self, x: f64) -> Self {
        Self::new(x, self.re.precision())
    }

    pub fn re(&self) -> f64 {
        self.re.to_f64().value()
    }

    pub fn is_zero(&self) -> bool {
        is_zero(&self.re) && is_zero(&self.im)
    }

    /// About log2 of the magnitude.
    pub fn order(&self) -> isize {
        let order =
            |x: &Real| if is_zero(x) { isize::MIN / 4 } else { x.repr().exponent() + x.repr().digits() as isize };
        order(&self.re).max(order(&self.im))
    }

    /// The square root of a real number, which is imaginary if the number is negative.
    fn root(&self) -> Self {
        let zero = self.like(0.0).re;
        if self.re < Real::ZERO {
            Self { re: zero, im: (-&self.re).sqrt() }
        } else {
            Self { re: self.re.sqrt(), im: zero }
        }
    }

    /// The exponential of a number whose real part is not positive: a Taylor series of a small fraction, then squares.
    pub fn exp(&self) -> Self {
        let bits = self.re.precision() as isize;
        if self.re() < -2.0 * bits as f64 {
            return self.like(0.0);
        }
        let halvings = (self.order() + 12).max(0);
        let small = Self { re: self.re.clone() >> halvings, im: self.im.clone() >> halvings };
        let (mut sum, mut term, mut k) = (self.like(1.0), self.like(1.0), 0.0);
        while term.order() > -bits {
            k += 1.0;
            term = &(&term * &small) / &self.like(k);
            sum = &sum + &term;
        }
        (0..halvings).fold(sum, |x, _| &x * &x)
    }
}

impl Add for &Wide {
    type Output = Wide;

    fn add(self, other: Self) -> Wide {
        Wide { re: &self.re + &other.re, im: &self.im + &other.im }
    }
}

impl Sub for &Wide {
    type Output = Wide;

    fn sub(self, other: Self) -> Wide {
        Wide { re: &self.re - &other.re, im: &self.im - &other.im }
    }
}

impl Neg for &Wide {
    type Output = Wide;

    fn neg(self) -> Wide {
        Wide { re: -&self.re, im: -&self.im }
    }
}

impl Mul for &Wide {
    type Output = Wide;

    fn mul(self, other: Self) -> Wide {
        if is_zero(&other.im) {
            return Wide {
                re: &self.re * &other.re,
                im: if is_zero(&self.im) { self.im.clone() } else { &self.im * &other.re },
            };
        }
        Wide { re: &self.re * &other.re - &self.im * &other.im, im: &self.re * &other.im + &self.im * &other.re }
    }
}

/// The divisor must not be 0.
impl Div for &Wide {
    type Output = Wide;

    fn div(self, other: Self) -> Wide {
        if is_zero(&other.im) {
            return Wide { re: &self.re / &other.re, im: &self.im / &other.re };
        }
        let conjugate = Wide { re: other.re.clone(), im: -&other.im };
        let (top, norm) = (self * &conjugate, &other.re * &other.re + &other.im * &other.im);
        Wide { re: top.re / &norm, im: top.im / &norm }
    }
}

/// Real coefficients, from the constant up.
#[derive(Clone)]
pub(crate) struct Polynomial(pub Vec<Wide>);

impl Polynomial {
    pub fn at(&self, s: &Wide) -> Wide {
        let (top, rest) = self.0.split_last().expect("a polynomial has a coefficient");
        rest.iter().rev().fold(top.clone(), |sum, c| &(s * &sum) + c)
    }

    pub fn derivative(&self) -> Self {
        let terms: Vec<Wide> = self.0.iter().enumerate().skip(1).map(|(k, c)| c * &c.like(k as f64)).collect();
        Self(if terms.is_empty() { vec![self.0[0].like(0.0)] } else { terms })
    }

    /// The roots of a monic polynomial of degree 1 to 3 whose roots have no positive real part.
    pub fn roots(&self) -> Vec<Wide> {
        match &self.0[..] {
            [c, _] => vec![-c],
            [c, b, _] => {
                let far = &(b + &(&(b * b) - &(c * &c.like(4.0))).root()) * &c.like(-0.5);
                vec![if far.is_zero() { far.clone() } else { c / &far }, far]
            }
            [d, c, b, one] => {
                let root = self.real_root();
                let constant = if root.is_zero() { c.clone() } else { &-d / &root };
                [Self(vec![constant, b + &root, one.clone()]).roots(), vec![root]].concat()
            }
            _ => Vec::new(),
        }
    }

    /// A real root of a cubic: bisection over the doubles, then Newton's method.
    fn real_root(&self) -> Wide {
        let constant = &self.0[0];
        if constant.is_zero() {
            return constant.clone();
        }
        let (mut near, mut far) = (0, (2.0 * self.0[2].re()).to_bits());
        while far - near > 1 {
            let middle = near + (far - near) / 2;
            *if self.at(&constant.like(-f64::from_bits(middle))).re > Real::ZERO { &mut near } else { &mut far } =
                middle;
        }
        let (mut root, derivative) = (constant.like(-f64::from_bits(far)), self.derivative());
        for _ in 0..constant.re.precision() {
            let slope = derivative.at(&root);
            let step = if slope.is_zero() { slope } else { &self.at(&root) / &slope };
            root = &root - &step;
            if step.order() < root.order() - constant.re.precision() as isize * 2 / 3 {
                break;
            }
        }
        root
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        long.0.iter_mut().zip(&short.0).for_each(|(sum, c)| *sum = &*sum + c);
        long
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Self(other.0.iter().map(Neg::neg).collect()))
    }
}

impl Mul for Polynomial {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = vec![self.0[0].like(0.0); self.0.len() + other.0.len() - 1];
        for (i, a) in self.0.iter().enumerate() {
            other.0.iter().enumerate().for_each(|(j, b)| product[i + j] = &product[i + j] + &(a * b));
        }
        Self(product)
    }
}
