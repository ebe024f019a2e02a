#include <gsf/base/dense.h>
#include <gsf/base/fourier.h>
#include <gsf/base/pack_algebra.h>
#include <gsf/compat/lapack.h>

#include <gtest/gtest.h>

#include <numeric>
#include <random>

using namespace gsf;

TEST(Fourier, FindsEachHarmonic)
{
  for (const int n : {6, 15, 40})
    {
      std::vector<Complex> samples(n);
      for (int j = 0; j < n; ++j)
        samples[j] =
          3. * phase_factor(-4 * pi * j / n) + imaginary_unit * phase_factor(2 * pi * j / n);
      const auto amplitudes = fourier_amplitudes(samples);
      for (int k = 0; k < n; ++k)
        EXPECT_LT(std::abs(amplitudes[k] - (k == 2       ? 3.
                                            : k == n - 1 ? imaginary_unit
                                                         : 0.)),
                  1e-14);
    }
}

TEST(Fourier, InterpolatesOnAndBetweenSamples)
{
  const auto signal = [](const double fraction) { return std::exp(std::sin(2 * pi * fraction)); };
  for (const double fraction : {0., 0.25, 0.3141, 1 - 1e-16})
    {
      const auto weights = trigonometric_weights(32, fraction);
      double     value   = 0;
      for (unsigned int j = 0; j < 32; ++j)
        value += weights[j] * signal(j / 32.);
      EXPECT_NEAR(value, signal(fraction), 1e-14);
    }
}

TEST(Dense, LeastSquaresWeightsRecoverACoefficient)
{
  Matrix<Complex> basis(7, 2), functional(1, 2);
  functional(0, 1) = 1;
  std::vector<Complex> data;
  for (unsigned int i = 0; i < 7; ++i)
    {
      basis(i, 0) = 1;
      basis(i, 1) = phase_factor(0.3 * i);
      data.push_back(5. + Complex(2, -1) * basis(i, 1));
    }
  const auto weights = least_squares_weights(basis, functional);
  EXPECT_LT(std::abs(std::inner_product(data.begin(), data.end(), weights.begin(), Complex()) -
                     Complex(2, -1)),
            1e-13);
}

// The zeros force pivoting, and lie elsewhere for each mode but in the two corners.
TEST(PackAlgebra, SolvesEachModeAsLapackDoes)
{
  constexpr unsigned int           n = 23;
  std::mt19937                     generator(3);
  std::normal_distribution<double> normal;
  std::vector<Matrix<Complex>>     matrices(modes_per_pack, {n, n}), rights(modes_per_pack, {n, 2});
  Matrix<Pack>                     matrix(n, n), right(n, 2);
  for (unsigned int mode = 0; mode < modes_per_pack; ++mode)
    for (unsigned int i = 0; i < n; ++i)
      {
        for (unsigned int j = 0; j < n; ++j)
          if ((i + j + mode) % 4 != 0 && std::max(i, j) - std::min(i, j) < 12)
            set_mode(matrix(i, j), mode,
                     matrices[mode](i, j) = {normal(generator), normal(generator)});
        for (unsigned int j = 0; j < 2; ++j)
          set_mode(right(i, j), mode, rights[mode](i, j) = {normal(generator), normal(generator)});
      }

  solve_in_place(matrix, right);
  for (unsigned int mode = 0; mode < modes_per_pack; ++mode)
    {
      lapack::solve(matrices[mode], rights[mode]);
      for (unsigned int k = 0; k < right.entries.size(); ++k)
        EXPECT_LT(std::abs(get_mode(right.entries[k], mode) - rights[mode].entries[k]), 1e-12);
    }
}
