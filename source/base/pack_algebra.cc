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
      if (pack[0] != 0)
        return false;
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

    /// Exchange entry @p k with each mode's entry of @p rows.
    void
    exchange_rows(Pack *const column, const unsigned int k, Pack rows)
    {
      for (unsigned int lane = 0; lane < pack_width; lane += 2)
        if (const auto i = static_cast<unsigned int>(rows[lane]); i != k)
          {
            const auto takes_it = rows == double(i);
            const Pack upper = column[k], lower = column[i];
            column[k] = takes_it ? lower : upper;
            column[i] = takes_it ? upper : lower;
            rows      = takes_it ? Pack{} + double(k) : rows;
          }
    }
  } // namespace

  void
  add_product(const Matrix<Pack> &matrix, const Pack *const from, Pack *const to)
  {
    for (unsigned int k = 0; k < matrix.n_columns; ++k)
      if (!is_zero(from[k]))
        add_multiple(from[k], &matrix(0, k), to, matrix.n_rows);
  }

  Matrix<Pack>
  operator*(const Matrix<Pack> &a, const Matrix<Pack> &b)
  {
    Matrix<Pack> product(a.n_rows, b.n_columns);
    for (unsigned int j = 0; j < b.n_columns; ++j)
      add_product(a, &b(0, j), &product(0, j));
    return product;
  }

  PackFactors::PackFactors(Matrix<Pack> matrix)
    : factors(std::move(matrix))
  {
    // A few columns at a time: they stay in the cache while all earlier steps act on them, and
    // their steps run side by side.
    constexpr unsigned int width = 8;
    const unsigned int     n     = factors.n_rows;
    columns.reserve(n);
    for (unsigned int j = 0; j < n; ++j)
      {
        const unsigned int end = std::min(n, (j / width + 1) * width);
        for (unsigned int k = j % width == 0 ? 0 : j - 1; k < j; ++k)
          for (unsigned int later = j; later < end; ++later)
            eliminate(k, &factors(0, later));
        Pack *const entries = &factors(0, j);
        Column     &column  = columns.emplace_back(Column{pivot_rows(factors, j), 0, n});
        column.exchanges    = !is_zero(column.pivot_rows - double(j));
        exchange_rows(entries, j, column.pivot_rows);
        entries[j] = reciprocal(entries[j]);
        while (column.begin < j && is_zero(entries[column.begin]))
          ++column.begin;
        while (column.end > j + 1 && is_zero(entries[column.end - 1]))
          --column.end;
      }
  }

  inline void
  PackFactors::eliminate(const unsigned int k, Pack *const column) const
  {
    if (columns[k].exchanges)
      exchange_rows(column, k, columns[k].pivot_rows);
    if (is_zero(column[k]))
      return;
    column[k] = ComplexFactor(factors(k, k)) * column[k];
    add_multiple(-column[k], &factors(k, k) + 1, column + k + 1, columns[k].end - k - 1);
  }

  void
  PackFactors::solve(Pack *const right, const unsigned int n_columns) const
  {
    const unsigned int n   = factors.n_rows;
    Pack *const        end = right + std::size_t(n) * n_columns;
    for (unsigned int k = 0; k < n; ++k)
      for (Pack *column = right; column < end; column += n)
        eliminate(k, column);
    for (unsigned int k = n; k-- > 0;)
      for (Pack *column = right; column < end; column += n)
        add_multiple(-column[k], &factors(columns[k].begin, k), column + columns[k].begin,
                     k - columns[k].begin);
  }
} // namespace gsf
