#include <gsf/base/pack_algebra.h>

#include <cstdint>

namespace gsf
{
  namespace
  {
    /// Coupled fields leave whole blocks empty, and skipping them changes no result.
    bool
    is_zero(const Pack &pack)
    {
      const auto   differs = pack != Pack{};
      std::int64_t any     = 0;
      for (unsigned int lane = 0; lane < pack_width; ++lane)
        any |= differs[lane];
      return any == 0;
    }

    /// to[i] += factor from[i], for i < n.
    void
    add_multiple(const Pack &factor, const Pack *from, Pack *to, const unsigned int n)
    {
      const ComplexFactor multiply(factor);
      for (unsigned int i = 0; i < n; ++i)
        to[i] = to[i] + multiply.real * from[i] + multiply.imaginary * from[i];
    }

    /// Each mode's row, from @p k on, with the largest entry in column @p k.
    Pack
    pivot_rows(const Matrix<Pack> &matrix, const unsigned int k)
    {
      Pack largest{}, rows = Pack{} + double(k);
      for (unsigned int i = k; i < matrix.n_rows; ++i)
        {
          const Pack size = squared_modulus(matrix(i, k));
          rows            = size > largest ? Pack{} + double(i) : rows;
          largest         = size > largest ? size : largest;
        }
      return rows;
    }

    /// Exchange row @p k with each mode's entry of @p rows, from column @p first on.
    void
    exchange_rows(Matrix<Pack> &matrix, const unsigned int k, Pack rows, const unsigned int first)
    {
      for (unsigned int lane = 0; lane < pack_width; lane += 2)
        if (const auto i = static_cast<unsigned int>(rows[lane]); i != k)
          {
            const auto takes_it = rows == double(i);
            for (unsigned int j = first; j < matrix.n_columns; ++j)
              {
                const Pack upper = matrix(k, j), lower = matrix(i, j);
                matrix(k, j) = takes_it ? lower : upper;
                matrix(i, j) = takes_it ? upper : lower;
              }
            rows = takes_it ? Pack{} + double(k) : rows;
          }
    }
  } // namespace

  Matrix<Pack>
  operator*(const Matrix<Pack> &a, const Matrix<Pack> &b)
  {
    Matrix<Pack> product(a.n_rows, b.n_columns);
    for (unsigned int j = 0; j < b.n_columns; ++j)
      for (unsigned int k = 0; k < a.n_columns; ++k)
        add_multiple(b(k, j), &a(0, k), &product(0, j), a.n_rows);
    return product;
  }

  void
  solve_in_place(Matrix<Pack> &matrix, Matrix<Pack> &right)
  {
    const unsigned int n = matrix.n_rows;
    for (unsigned int k = 0; k < n; ++k)
      {
        const Pack rows = pivot_rows(matrix, k);
        exchange_rows(matrix, k, rows, k);
        exchange_rows(right, k, rows, 0);

        unsigned int end = n;
        while (end > k + 1 && is_zero(matrix(end - 1, k)))
          --end;
        const ComplexFactor inverse(reciprocal(matrix(k, k)));
        const auto          eliminate = [&](Pack *const entry) {
          if (is_zero(*entry))
            return;
          *entry = inverse * *entry;
          add_multiple(-*entry, &matrix(k, k) + 1, entry + 1, end - k - 1);
        };
        for (unsigned int j = k + 1; j < n; ++j)
          eliminate(&matrix(k, j));
        for (unsigned int j = 0; j < right.n_columns; ++j)
          eliminate(&right(k, j));
      }

    for (unsigned int k = n; k-- > 0;)
      {
        unsigned int begin = 0;
        while (begin < k && is_zero(matrix(begin, k)))
          ++begin;
        for (unsigned int j = 0; j < right.n_columns; ++j)
          add_multiple(-right(k, j), &matrix(begin, k), &right(begin, j), k - begin);
      }
  }
} // namespace gsf
