#pragma once

#include <gsf/base/numbers.h>

#if defined(__SSE2__)
#  include <xmmintrin.h>
#endif

#include <array>
#include <utility>

// For the lambdas of the inner loops. GCC ignores `flatten` for some of them, depending on the rest
// of the file, and the kernel then takes twice as long.
#define GSF_INLINE __attribute__((always_inline))

// Debian's deal.II is built without SIMD, so VectorizedArray has one lane. The compiler's vector
// type takes its place; unlike std::experimental::simd it can permute lanes.
namespace gsf
{
#if defined(__AVX512F__)
  inline constexpr unsigned int pack_width = 8;
#elif defined(__AVX__)
  inline constexpr unsigned int pack_width = 4;
#else
  inline constexpr unsigned int pack_width = 2;
#endif

  /// Adjacent lanes hold the real and imaginary part of one mode.
  using Pack = double __attribute__((vector_size(8 * pack_width)));

  inline constexpr unsigned int modes_per_pack = pack_width / 2;

  inline Complex
  get_mode(const Pack &pack, const unsigned int mode)
  {
    return {pack[2 * mode], pack[2 * mode + 1]};
  }

  inline void
  set_mode(Pack &pack, const unsigned int mode, const Complex value)
  {
    pack[2 * mode]     = value.real();
    pack[2 * mode + 1] = value.imag();
  }

  /// Each mode gets its part number @p real as its real part, and @p imaginary as the other.
  template <unsigned int real, unsigned int imaginary>
  inline Pack
  permuted(const Pack &pack)
  {
    return [&]<std::size_t... lane>(std::index_sequence<lane...>)
    {
      constexpr std::array parts{real, imaginary};
#if defined(__clang__)
      return __builtin_shufflevector(pack, pack, (lane / 2 * 2 + parts[lane % 2])...);
#else
      return __builtin_shuffle(pack, decltype(pack < pack){(lane / 2 * 2 + parts[lane % 2])...});
#endif
    }
    (std::make_index_sequence<pack_width>());
  }

  inline Pack
  swap_parts(const Pack &pack)
  {
    return permuted<1, 0>(pack);
  }

  /// Multiplication of each mode by an imaginary number of its own.
  struct ImaginaryFactor
  {
    static ImaginaryFactor
    unit()
    {
      ImaginaryFactor factor;
      for (unsigned int mode = 0; mode < modes_per_pack; ++mode)
        factor.set(mode, 1);
      return factor;
    }

    void
    set(const unsigned int mode, const double imaginary_part)
    {
      set_mode(signed_parts, mode, {-imaginary_part, imaginary_part});
    }

    Pack
    operator*(const Pack &pack) const
    {
      return signed_parts * swap_parts(pack);
    }

    Pack signed_parts{};
  };

  /// While it lives, this thread treats denormal numbers as zero. The front of a wave is full of
  /// them, and x86 processors take a hundred times longer over each.
  class FlushDenormals
  {
#if defined(__SSE2__)
  public:
    FlushDenormals()
    {
      _mm_setcsr(saved | 0x8040);
    }

    FlushDenormals(const FlushDenormals &) = delete;

    ~FlushDenormals()
    {
      _mm_setcsr(saved);
    }

  private:
    unsigned int saved = _mm_getcsr();
#endif
  };

  namespace internal
  {
    template <typename Body, unsigned int... i>
    [[gnu::always_inline]] inline void
    call_with_each(const Body &body, std::integer_sequence<unsigned int, i...>)
    {
      (body(std::integral_constant<unsigned int, i>()), ...);
    }

    template <typename Body, unsigned int... i>
    [[gnu::always_inline]] inline auto
    collect_each(const Body &body, std::integer_sequence<unsigned int, i...>)
    {
      return std::array{body(std::integral_constant<unsigned int, i>())...};
    }
  } // namespace internal

  /// Call @p body with std::integral_constant 0 to n-1, so that its index is a constant.
  template <unsigned int n, typename Body>
  [[gnu::always_inline]] inline void
  unrolled(const Body &body)
  {
    internal::call_with_each(body, std::make_integer_sequence<unsigned int, n>());
  }

  /// The array of body(0) to body(n-1). It is never zeroed first.
  template <unsigned int n, typename Body>
  [[gnu::always_inline]] inline auto
  tabulated(const Body &body)
  {
    return internal::collect_each(body, std::make_integer_sequence<unsigned int, n>());
  }
} // namespace gsf
