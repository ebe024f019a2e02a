#include <gsf/io/files.h>
#include <gsf/io/output/picture.h>
#include <gsf/io/version.h>
#include <gsf/parallel/ranks.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/numerics/data_out.h>

#include <p4est.h>

namespace gsf
{
  using namespace dealii;

  namespace
  {
    /// The metric is evaluated at the points of the patches, and so needs no finite element field.
    class MetricOutput : public DataOut<2>
    {
    public:
      void
      fill(PlaneMetric &metric)
      {
        for (auto &patch : patches)
          {
            throw_if_interrupted();
            patch.data.reinit(PlaneMetric::names.size(), 4);
            for (unsigned int v = 0; v < 4; ++v)
              {
                const Point<2> &point  = patch.vertices[v];
                const auto      values = metric.at(point.norm(), std::atan2(point[1], point[0]));
                for (unsigned int c = 0; c < values.size(); ++c)
                  patch.data(c, v) = float(values[c]);
              }
          }
      }

      void
      write_piece(const DataOutBase::VtkFlags &flags, std::ostream &out) const
      {
        const std::vector<std::string> names(PlaneMetric::names.begin(), PlaneMetric::names.end());
        if (!patches.empty())
          DataOutBase::write_vtu_main(patches, names, {}, flags, out);
      }
    };

    std::unique_ptr<Triangulation<2>>
    empty_mesh(const bool collective)
    {
      if (!collective)
        return std::make_unique<Triangulation<2>>();
      [[maybe_unused]] static const bool p4est_is_ready = [] {
        sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_SILENT);
        p4est_init(nullptr, SC_LP_SILENT);
        return true;
      }();
      return std::make_unique<parallel::distributed::Triangulation<2>>(MPI_COMM_WORLD);
    }

    /// Rings of twelve nearly square cells, whose number grows like log(@p outer).
    void
    make_rings(Triangulation<2> &mesh, const double inner, const double outer)
    {
      constexpr unsigned int n_sectors = 12;
      const auto n_rings = static_cast<unsigned int>(std::ceil(2 * std::log(outer / inner)));
      std::vector<Point<2>>    vertices;
      std::vector<CellData<2>> cells;
      for (unsigned int ring = 0; ring <= n_rings; ++ring)
        for (unsigned int sector = 0; sector < n_sectors; ++sector)
          {
            const Complex z = std::polar(inner * std::pow(outer / inner, double(ring) / n_rings),
                                         2 * pi * sector / n_sectors);
            vertices.emplace_back(z.real(), z.imag());
            const unsigned int first = ring * n_sectors + sector,
                               next  = ring * n_sectors + (sector + 1) % n_sectors;
            if (ring < n_rings)
              cells.emplace_back().vertices = {first, first + n_sectors, next, next + n_sectors};
          }
      mesh.create_triangulation(vertices, cells, SubCellData());
      mesh.set_all_manifold_ids(0);
      mesh.set_manifold(0, SphericalManifold<2>());
    }

    /// Towards cells of a twentieth of their radius, and a hundredth around the particle.
    void
    refine_once(Triangulation<2> &mesh, const double particle_radius)
    {
      for (const auto &cell : mesh.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            const double distance = cell->center().distance({particle_radius, 0});
            if (cell->diameter() > std::min(std::max(0.08 * distance, 0.01 * particle_radius),
                                            0.05 * cell->center().norm()))
              cell->set_refine_flag();
          }
      mesh.execute_coarsening_and_refinement();
    }

  } // namespace

  void
  write_picture(const std::filesystem::path &file,
                PlaneMetric                 &metric,
                const double                 particle_radius,
                const double                 radius,
                const std::string           &monopole,
                const bool                   on_all_ranks)
  {
    const Ranks       ranks(on_all_ranks);
    const auto        owned_mesh = empty_mesh(ranks.n_ranks > 1);
    Triangulation<2> &mesh       = *owned_mesh;
    // A domain with Sommerfeld conditions may start outside the radius that is asked for.
    const double inner = metric.inner_radius();
    make_rings(mesh, inner, std::min(std::max(radius, 1.1 * inner), metric.outer_radius()));
    for (unsigned int pass = 0; pass < 7; ++pass)
      {
        ranks.together(throw_if_interrupted);
        refine_once(mesh, particle_radius);
      }
    MetricOutput output;
    output.attach_triangulation(mesh);
    output.build_patches();
    ranks.together([&] { output.fill(metric); });

    std::ostringstream    piece;
    DataOutBase::VtkFlags flags;
    flags.print_date_and_time = false;
    output.write_piece(flags, piece);

    std::ostringstream text;
    DataOutBase::write_vtu_header(text, flags);
    text << "<!-- gsf_solver format_version " << format_version
         << "; monopole convention: " << monopole << " -->\n";
    for (int sender = 0; sender < ranks.n_ranks; ++sender)
      text << ranks.broadcast(piece.str(), sender);
    DataOutBase::write_vtu_footer(text);
    ranks.on_first([&] { write_file(file, text.str()); });
  }
} // namespace gsf
