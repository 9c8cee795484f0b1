#pragma once

#include <cmath>
#include <functional>

#include "vhi/core/detail/tensors.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/models/material.hpp"

namespace vhi::detail {

using Voigt = Eigen::Matrix<double, 6, 6>;

inline int voigt_index(int a, int b) {
  return a == b ? a : 6 - a - b;
}

inline void check_plane(const Material& material, int dimension) {
  require(material.plane == Plane::strain || dimension == 2,
          material.plane == Plane::stress ? "plane stress" : "axisymmetry",
          " has no meaning in 3D");
}

inline void check_isotropic(const Material& material) {
  require(material.young > 0 && std::isfinite(material.young),
          "Young's modulus must be positive and finite; it is ", material.young);
  require(material.poisson > -1 && material.poisson < 0.5,
          "Poisson's ratio must lie above -1 and below 0.5; it is ", material.poisson);
}

/// An isotropic material in two numbers, so that each cell can have its own.
struct Lame {
  double lambda = 0;  ///< In plane stress, that of the plane.
  double mu = 0;
  bool thin = false;

  static Lame of(const Material& material, int dimension) {
    check_isotropic(material);
    const bool thin = material.plane == Plane::stress;
    check_plane(material, dimension);
    const double nu = material.poisson;
    const double mu = material.young / (2 * (1 + nu));
    return {2 * mu * nu / (thin ? 1 - nu : 1 - 2 * nu), mu, thin};
  }

  Tensor stress(const Tensor& gradient) const {
    Tensor result = shifted(symmetric_part(gradient), 2 * mu, lambda * trace(gradient));
    if (thin) result(2, 2) = 0;
    return result;
  }

  void fill(int d, Form& form) const {
    form.components = d;
    form.modulus = 2 * mu;
    form.tensor.setZero();
    for (int a = 0; a < d; ++a) {
      for (int k = 0; k < d; ++k) {
        form.tensor(a * d + a, k * d + k) += lambda;
        form.tensor(a * d + k, a * d + k) += mu;
        form.tensor(a * d + k, k * d + a) += mu;
      }
    }
  }
};

/// A material, checked and made ready for one dimension.
class Constitutive {
 public:
  /// In a `revolved` body, an element has gradients of 3 × 3.
  Constitutive(const Material& material, int dimension, bool revolved)
      : dimension_(dimension),
        element_dimension_(revolved ? 3 : dimension),
        stress_(material.stress),
        monotonicity_(material.monotonicity) {
    const bool anisotropic = material.stiffness.size() > 0;
    require((material.young != 0 || material.poisson != 0 ? 1 : 0) + (anisotropic ? 1 : 0) +
                    (stress_ ? 1 : 0) <=
                1,
            "a material takes only one of: young and poisson, stiffness, stress");
    const bool thin = material.plane == Plane::stress;
    check_plane(material, dimension);
    require(!thin || !stress_, "a nonlinear material needs plane strain or axisymmetry in 2D");
    require(!revolved || material.stiffness.rows() != 3,
            "an axisymmetric body needs a stiffness of 6 × 6");
    voigt_ = stress_       ? tangent(Tensor::Zero())
             : anisotropic ? given(material.stiffness)
                           : isotropic(material);
    Voigt pivots = symmetrised(voigt_);
    for (int k = 0; k < 6; ++k) {
      if (material.stiffness.rows() == 3 && k >= 2 && k <= 4) continue;
      require(pivots(k, k) > 0, "the material's stiffness is not positive definite");
      condense(pivots, k);
    }
    for (int k = 2; thin && k <= 4; ++k) condense(voigt_, k);
    form_ = form_of(voigt_, dimension_);
    element_form_ = form_of(voigt_, element_dimension_);
  }

  bool linear() const { return !stress_; }
  bool symmetric() const { return asymmetry(voigt_) == 0; }
  double stated_monotonicity() const { return monotonicity_; }

  /// For a nonlinear material, that at zero strain.
  const Form& form() const { return form_; }
  const Form& element_form() const { return element_form_; }
  Form form_at(const Tensor& gradient) const {
    return stress_ ? form_of(tangent(symmetric_part(gradient)), element_dimension_) : element_form_;
  }

  Tensor stress(const Tensor& gradient) const {
    const Tensor strain = symmetric_part(gradient);
    if (stress_) return stress_(strain);
    Tensor result = Tensor::Zero();
    for (int i = 0; i < 9; ++i) {
      for (int j = 0; j < 9; ++j)
        result(i) += voigt_(voigt_index(i % 3, i / 3), voigt_index(j % 3, j / 3)) * strain(j);
    }
    return result;
  }

 private:
  /// Eliminates a strain whose stress is zero.
  static void condense(Voigt& c, int k) {
    if (c(k, k) == 0) return;
    const Voigt old = c;
    for (int i = 0; i < 6; ++i) {
      for (int j = 0; j < 6; ++j)
        c(i, j) = i == k || j == k ? 0 : old(i, j) - old(i, k) * old(k, j) / old(k, k);
    }
  }

  static Voigt isotropic(const Material& material) {
    const double e = material.young;
    const double nu = material.poisson;
    check_isotropic(material);
    Voigt c = Voigt::Zero();
    for (int i = 0; i < 6; ++i) {
      c(i, i) = e / (1 + nu) / (i < 3 ? 1 : 2);
      for (int j = 0; i < 3 && j < 3; ++j) c(i, j) += e * nu / ((1 + nu) * (1 - 2 * nu));
    }
    return c;
  }

  Voigt given(const Matrix& m) const {
    const int n = static_cast<int>(m.rows());
    require(m.cols() == n && (n == 6 || (n == 3 && dimension_ == 2)),
            "the stiffness must be 6 × 6, or 3 × 3 in 2D; it is ", n, " × ", m.cols());
    Voigt c = Voigt::Zero();
    const auto place = [&](int i) { return n == 3 && i == 2 ? 5 : i; };
    for (int e = 0; e < n * n; ++e) c(place(e % n), place(e / n)) = m(e);
    return tidied(c, 1e-13);
  }

  /// By central differences.
  Voigt tangent(const Tensor& strain) const {
    const double h = 1e-5 * std::sqrt(contract(strain, strain)) + 1e-13;
    Voigt c;
    for (int a = 0; a < 3; ++a) {
      for (int b = a; b < 3; ++b) {
        const auto stress_at = [&](double step) {
          Tensor moved = strain;
          moved(a, b) += step / 2;
          moved(b, a) += step / 2;
          return stress_(moved);
        };
        const Tensor above = stress_at(h);
        const Tensor below = stress_at(-h);
        for (int e = 0; e < 9; ++e)
          c(voigt_index(e % 3, e / 3), voigt_index(a, b)) = (above(e) - below(e)) / (2 * h);
      }
    }
    return tidied(c, 1e-6);
  }

  /// Exactly symmetric, if it nearly is.
  static Voigt tidied(const Voigt& c, double noise) {
    require(all_finite(c), "the material's stiffness holds NaN or infinity");
    return asymmetry(c) > noise ? c : symmetrised(c);
  }

  static Voigt symmetrised(const Voigt& c) {
    Voigt s;
    for (int e = 0; e < 36; ++e) s(e) = (c(e) + c(e / 6, e % 6)) / 2;
    return s;
  }

  /// ‖c − cᵀ‖ / ‖c‖.
  static double asymmetry(const Voigt& c) {
    double skew = 0;
    double whole = 0;
    for (int e = 0; e < 36; ++e) {
      skew += std::pow(c(e) - c(e / 6, e % 6), 2);
      whole += c(e) * c(e);
    }
    return std::sqrt(skew / whole);
  }

  static Form form_of(const Voigt& c, int d) {
    Form form{.components = d, .modulus = 2 * c(5, 5)};
    for (int i = 0; i < d * d; ++i) {
      for (int j = 0; j < d * d; ++j)
        form.tensor(i, j) = c(voigt_index(i / d, i % d), voigt_index(j / d, j % d));
    }
    return form;
  }

  int dimension_;
  int element_dimension_;
  std::function<Tensor(const Tensor&)> stress_;
  double monotonicity_;
  Voigt voigt_;
  Form form_;
  Form element_form_;
};

}  // namespace vhi::detail
