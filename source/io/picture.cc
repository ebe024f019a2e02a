#include <gsf/io/files.h>
#include <gsf/io/picture.h>
#include <gsf/io/version.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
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
        if (!patches.empty())
          DataOutBase::write_vtu_main(patches, names(), {}, flags, out);
      }

    private:
      static std::vector<std::string>
      names()
      {
        return {PlaneMetric::names.begin(), PlaneMetric::names.end()};
      }
    };

    /// Nearly square cells everywhere, halved twice more around the particle.
    void
    make_mesh(Triangulation<2> &mesh,
              const double      inner,
              const double      outer,
              const double      particle_radius)
    {
      const auto n_shells = static_cast<unsigned int>(std::ceil(2 * std::log(outer / inner)));
      GridGenerator::hyper_shell(mesh, Point<2>(), inner, outer, 12);
      for (unsigned int pass = 0; pass < 9 + n_shells / 2; ++pass)
        {
          for (const auto &cell : mesh.active_cell_iterators())
            if (cell->is_locally_owned())
              {
                const double r        = cell->center().norm(),
                             distance = cell->center().distance({particle_radius, 0});
                if (cell->diameter() > std::clamp(0.08 * distance, 0.01 * particle_radius,
                                                  std::max(0.05 * r, 0.01 * particle_radius)))
                  cell->set_refine_flag();
              }
          mesh.execute_coarsening_and_refinement();
        }
    }
  } // namespace

  void
  write_picture(const std::filesystem::path &file,
                PlaneMetric                 &metric,
                const double                 particle_radius,
                const double                 radius,
                const std::string           &monopole)
  {
    [[maybe_unused]] static const bool p4est_is_ready = [] {
      sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_SILENT);
      p4est_init(nullptr, SC_LP_SILENT);
      return true;
    }();

    parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
    make_mesh(mesh, metric.inner_radius(), std::min(radius, metric.outer_radius()),
              particle_radius);
    MetricOutput output;
    output.attach_triangulation(mesh);
    output.build_patches();
    output.fill(metric);

    // Rank 0 writes all pieces, so that a failure to write cannot leave the others waiting.
    std::ostringstream    piece;
    DataOutBase::VtkFlags flags;
    flags.print_date_and_time = false;
    output.write_piece(flags, piece);
    const std::vector<std::string> pieces = Utilities::MPI::gather(MPI_COMM_WORLD, piece.str());
    if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) != 0)
      return;

    std::ostringstream text;
    DataOutBase::write_vtu_header(text, flags);
    text << "<!-- gsf_solver format_version " << format_version
         << "; monopole convention: " << monopole << " -->\n";
    for (const std::string &part : pieces)
      text << part;
    DataOutBase::write_vtu_footer(text);
    write_file(file, text.str());
  }
} // namespace gsf
