using System.Globalization;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class TransformPoints : Algorithm
{
    private static readonly NumbersParameter Matrix = new("matrix", "Matrix", NumberRange.Any, 12, 16)
    {
        Help = "The 4 by 4 matrix, row by row. Its last row, 0,0,0,1, may be left out.",
    };

    private static readonly InputParameter MatrixFile = new("matrix_file", "Matrix file", ParameterKind.File)
    {
        Help = "Instead of matrix, a text file with its rows, such as CloudCompare saves.",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Transformed points");

    public override Declaration Declaration { get; } = new("transform_points", "Transform by a matrix", Groups.Points)
    {
        Help = """
            Rotates, shifts or scales the points by a matrix, as when one scan is aligned with another. The new X is the
            first row times X, Y, Z and 1. The coordinate system and the precision of the coordinates stay as they are.
            """,
        Example = "--input tiles --matrix 1,0,0,0.25,0,1,0,-0.1,0,0,1,0.4 --output shifted",
        Tags = ["affine", "rotate", "translate", "shift", "register", "transform_with"],
        Parameters = [Matrix, MatrixFile, Output],
    };

    public override void Build(Step step)
    {
        if (step.Has(Matrix) == step.Has(MatrixFile))
        {
            throw Matrix.Error("transform_points needs either matrix or matrix_file; give one of them.");
        }

        Parameter given = step.Has(Matrix) ? Matrix : MatrixFile;
        double[] matrix = step.Has(Matrix) ? step.Get(Matrix) : Read(step.File(MatrixFile));
        if (matrix[12..] is not ([] or [0, 0, 0, 1]))
        {
            throw given.Error($"The last row of {given.Name} must be 0, 0, 0, 1; give the matrix row by row.");
        }

        step.Outputs.Write(Output, new Transformed(step.Store(step.Points), matrix));
    }

    private static double[] Read(string path)
    {
        string[] words = TextFiles.Read(new FileByteSource(path))
            .Split([' ', '\t', '\r', '\n', ',', ';'], StringSplitOptions.RemoveEmptyEntries);
        return words.Length is 12 or 16 && words.All(word => NumberRange.Any.TryParse(word, out _))
            ? Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture))
            : throw MatrixFile.Error($"{path} is no matrix; give four rows of four numbers with decimal points.");
    }

    private sealed class Transformed(PointStage points, double[] matrix) : MovedPoints(points, PointFields.XYZ)
    {
        /// <summary>An offset changes only where the new coordinates would not fit in 32 bits.</summary>
        protected override Lattice ChooseLattice(Lattice former)
        {
            Bounds box = Survey.Header.Bounds;
            Point3[] corners = [.. box.ToBox().Corners
                .SelectMany(corner => (Point3[])[new(corner, box.MinZ), new(corner, box.MaxZ)])];
            Axis Place(Axis axis, int row) => CommonLattice.Place(
                axis, corners.Min(corner => Apply(row, corner)), corners.Max(corner => Apply(row, corner)));
            return new Lattice(Place(former.X, 0), Place(former.Y, 1), Place(former.Z, 2));
        }

        protected override void Move(Span<double> x, Span<double> y, Span<double> z)
        {
            for (int index = 0; index < x.Length; index++)
            {
                var point = new Point3(x[index], y[index], z[index]);
                (x[index], y[index], z[index]) = (Apply(0, point), Apply(1, point), Apply(2, point));
            }
        }

        private double Apply(int row, Point3 point) =>
            new Point3(matrix[4 * row], matrix[4 * row + 1], matrix[4 * row + 2]).Dot(point) + matrix[4 * row + 3];
    }
}
