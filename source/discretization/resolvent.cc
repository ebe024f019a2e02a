#include "discretization/resolvent.h"

#include <algorithm>

namespace gsf
{
  void
  Resolvent::shift_trace(const double sign, const std::span<Variables<Pack>> values) const
  {
    for (std::size_t first = 0; parity == Parity::even && first < values.size();
         first += n_components)
      for (const auto v : {&Variables<Pack>::psi, &Variables<Pack>::pi, &Variables<Pack>::phi})
        values[first + h3].*v += sign * values[first + h6].*v;
  }

  bool
  Resolvent::leaves(const unsigned int e, const unsigned int slot) const
  {
    const unsigned int face = e + slot / 2;
    return face > 0 && face < layout.n_elements &&
           std::ranges::count(elements[e].entering, slot) == 0;
  }

  void
  Resolvent::factor()
  {
    for (ElementResponse &element : elements)
      {
        const unsigned int n_inputs = n + element.entering.size();
        Response          &response = responses.emplace_back(
                   Response{{n, n_inputs}, {n, n_inputs}, {n, n_inputs}, {4, n_inputs}});
        State u(n);
        for (unsigned int j = 0; j < n_inputs; ++j)
          {
            ElementResponse::Characteristics incoming{};
            Pack &input = j < n ? u[j].psi : incoming[element.entering[j - n]];
            input       = real_pack(1);
            std::ranges::copy(
              element.complete(u.data(), nullptr, 1, incoming, &response.residual(0, j)),
              &response.characteristics(0, j));
            input = Pack{};
            std::ranges::transform(u, &response.pi(0, j), &Variables<Pack>::pi);
            std::ranges::transform(u, &response.phi(0, j), &Variables<Pack>::phi);
          }
      }

    std::vector<std::vector<unsigned int>> sets = triangular_blocks(parity);
    // u7 meets only u5, so this order fills in the least.
    if (parity == Parity::even)
      sets = {{h3}, {h7, h5, h1, h6}, sets[1]};
    for (const std::vector<unsigned int> &set : sets)
      {
        Block &block = blocks.emplace_back(Block{set});
        for (unsigned int &field : block.fields)
          field -= first_field(parity);
        for (unsigned int e = 0; e < layout.n_elements; ++e)
          block.elements.push_back(condense(e, block.fields));
        connect(block);
      }
  }

  Resolvent::Block::Element
  Resolvent::condense(const unsigned int e, const std::vector<unsigned int> &fields) const
  {
    const unsigned int size = fields.size(), n_entering = elements[e].entering.size();
    const Response    &response = responses[e];
    Matrix<Pack>       matrix(size * n, size * n), psi(size * n, size * n_entering);
    for (unsigned int row = 0; row < size; ++row)
      for (unsigned int column = 0; column < size; ++column)
        for (unsigned int i = 0; i < n; ++i)
          {
            const Variables<double> &factors    = couplings[e * n + i][fields[row]][fields[column]];
            matrix(row * n + i, column * n + i) = real_pack(factors.psi);
            if (row != column && factors.pi == 0 && factors.phi == 0)
              continue;
            for (unsigned int j = 0; j < n + n_entering; ++j)
              {
                const Pack entry = factors.pi * response.pi(i, j) +
                                   factors.phi * response.phi(i, j) +
                                   (row == column ? response.residual(i, j) : Pack{});
                if (j < n)
                  matrix(row * n + i, column * n + j) += entry;
                else
                  psi(row * n + i, (j - n) * size + column) = -entry;
              }
          }
    Block::Element element{PackFactors(std::move(matrix)), std::move(psi)};
    element.equations.solve(element.psi);
    return element;
  }

  void
  Resolvent::connect(Block &block) const
  {
    const unsigned int size = block.fields.size();
    const Matrix<Pack> zero(2 * size, 2 * size);
    block.faces.assign(layout.n_elements + 1, {zero, zero});
    // The diagonal is 1 less these.
    std::vector<Matrix<Pack>> reflections(layout.n_elements + 1, zero);
    for (unsigned int e = 0; e < layout.n_elements; ++e)
      for (unsigned int slot = 0; slot < 4; ++slot)
        for (unsigned int k = 0; leaves(e, slot) && k < elements[e].entering.size(); ++k)
          {
            const unsigned int  from = elements[e].entering[k], face = e + slot / 2;
            const Matrix<Pack> &own = responses[e].characteristics;
            Matrix<Pack>       &to  = from / 2 == slot / 2 ? reflections[face]
                                      : from < slot        ? block.faces[face].lower
                                                           : block.faces[face].upper;
            for (unsigned int row = 0; row < size; ++row)
              for (unsigned int column = 0; column < size; ++column)
                {
                  Pack &entry = to(slot % 2 * size + row, from % 2 * size + column);
                  entry       = row == column ? own(slot, n + k) : Pack{};
                  for (unsigned int j = 0; j < n; ++j)
                    entry += ComplexFactor(own(slot, j)) *
                             block.elements[e].psi(row * n + j, k * size + column);
                }
          }

    // Each step solves the grid to the left of a face with nothing entering, which is well posed.
    // So it needs no pivots between faces.
    for (unsigned int face = 1; face < layout.n_elements; ++face)
      {
        Matrix<Pack> diagonal = block.faces[face].lower * block.faces[face - 1].upper;
        for (unsigned int row = 0; row < 2 * size; ++row)
          for (unsigned int column = 0; column < 2 * size; ++column)
            diagonal(row, column) = real_pack(row == column ? 1 : 0) - diagonal(row, column) -
                                    reflections[face](row, column);
        block.faces[face].diagonal = PackFactors(std::move(diagonal));
        block.faces[face].diagonal.solve(block.faces[face].upper);
      }
  }

  void
  Resolvent::solve(State &state)
  {
    shift_trace(-1, state);
    const State b = std::exchange(state, State(state.size()));
    for (const Block &block : blocks)
      solve(block, b, state);
    shift_trace(+1, state);
  }

  void
  Resolvent::solve(const Block &block, const State &b, State &u)
  {
    const unsigned int size = block.fields.size(), n_elements = layout.n_elements;
    Matrix<Pack>       psi(size * n, n_elements), on_faces(2 * size, n_elements + 1);
    const auto         on_face = [&](const unsigned int e, const unsigned int slot) {
      return &on_faces(slot % 2 * size, e + slot / 2);
    };
    const auto complete = [&](const unsigned int e, const unsigned int k,
                              const ElementResponse::Characteristics &incoming) {
      const std::size_t first = std::size_t(e) * n * n_components + block.fields[k];
      return elements[e].complete(&u[first], &b[first], n_components, incoming, &psi(k * n, e));
    };

    // Each element with nothing entering. The fields that are not solved yet are still zero.
    for (unsigned int e = 0; e < n_elements; ++e)
      {
        std::array<ElementResponse::Characteristics, max_field_count> own;
        for (unsigned int k = 0; k < size; ++k)
          own[k] = complete(e, k, {});
        for (unsigned int k = 0; k < size; ++k)
          for (unsigned int i = 0; i < n; ++i)
            {
              const auto                  &coupling = couplings[e * n + i][block.fields[k]];
              const Variables<Pack> *const node     = &u[std::size_t(e * n + i) * n_components];
              Variables<Pack>              sum{psi(k * n + i, e)};
              for (unsigned int c = 0; c < n_components; ++c)
                {
                  sum.psi += coupling[c].psi * node[c].psi;
                  if (coupling[c].pi == 0 && coupling[c].phi == 0)
                    continue;
                  sum.pi += coupling[c].pi * node[c].pi;
                  sum.phi += coupling[c].phi * node[c].phi;
                }
              psi(k * n + i, e) = -(sum.psi + sum.pi + sum.phi);
            }
        block.elements[e].equations.solve(&psi(0, e));
        for (unsigned int slot = 0; slot < 4; ++slot)
          for (unsigned int k = 0; leaves(e, slot) && k < size; ++k)
            {
              on_face(e, slot)[k] = own[k][slot];
              for (unsigned int j = 0; j < n; ++j)
                on_face(e, slot)[k] +=
                  ComplexFactor(responses[e].characteristics(slot, j)) * psi(k * n + j, e);
            }
      }

    for (unsigned int face = 1; face < n_elements; ++face)
      {
        add_product(block.faces[face].lower, &on_faces(0, face - 1), &on_faces(0, face));
        block.faces[face].diagonal.solve(&on_faces(0, face));
      }
    for (unsigned int face = n_elements - 1; face > 0; --face)
      add_product(block.faces[face].upper, &on_faces(0, face + 1), &on_faces(0, face));

    std::vector<Pack> entering(4 * std::size_t(size));
    for (unsigned int e = 0; e < n_elements; ++e)
      {
        for (unsigned int k = 0; k < elements[e].entering.size(); ++k)
          std::copy_n(on_face(e, elements[e].entering[k]), size, &entering[std::size_t(k) * size]);
        add_product(block.elements[e].psi, entering.data(), &psi(0, e));
        for (unsigned int k = 0; k < size; ++k)
          {
            for (unsigned int i = 0; i < n; ++i)
              u[(e * n + i) * n_components + block.fields[k]].psi = psi(k * n + i, e);
            complete(e, k,
                     {on_face(e, 0)[k], on_face(e, 1)[k], on_face(e, 2)[k], on_face(e, 3)[k]});
          }
      }

    // The probe follows the upwind Q at the particle.
    for (unsigned int k = 0; k < size; ++k)
      {
        const std::size_t probe = std::size_t(layout.n_nodes()) * n_components + block.fields[k];
        const Pack        q     = from_characteristics(on_face(layout.particle_face, 0)[k],
                                                       on_face(layout.particle_face, 1)[k])
                         .q;
        u[probe].psi = probe_gain * (b[probe].psi + q);
      }
  }
} // namespace gsf
