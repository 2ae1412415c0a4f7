using System.Text;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.PointClouds.Sources;
using UserLayer = LidarGisBridge.Engine.Vectors.LayerFile;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Lists of plots and trees in CSV files. tests/interop has those in workbooks.</summary>
public class TableTests : Workspace
{
    private const string Measure = "plot-metrics --input ~/a.laz --radius 3 --metrics n=length(Z)";

    [Theory]
    [InlineData("1.1 1.10 1.2", "Text")]
    [InlineData("12345678901234567890 1", "Text")]
    [InlineData("1234567890123456789 1.5", "Text")]
    [InlineData("007 8", "Text")]
    [InlineData("1.10 1.2 1.10", "Real")]
    [InlineData("0.12345678901234567890 n/a 1e3", "Real")]
    [InlineData("-4 NA 123456789012345", "Integer")]
    public void A_column_is_text_where_numbers_would_lose_something(string cells, string type)
    {
        Table table = Read($"id,X,Y\n{string.Concat(cells.Split(' ').Select(cell => $"{cell},1,2\n"))}").Table;

        Assert.Equal(type, $"{table.Fields[0].Type}");
    }

    [Fact]
    public void Names_pass_through_a_csv_and_into_file_names_as_they_were_typed()
    {
        Save("a.laz", Clouds.Thicket(900, 20));
        Save("plots.csv", "X,Y,plot,tree,code\n5,5,1.1,3.10,12345678901234567890\n9,9,1.10,3.2,4\n");

        Run($"{Measure} --geometry ~/plots.csv --output ~/out.csv");
        Run("clip-roi --input ~/a.laz --roi ~/plots.csv --radius 3 --output ~/clips/{plot}_{tree}.laz");

        Assert.Equal(
            ["5,5,1.1,3.10,12345678901234567890", "9,9,1.10,3.2,4"],
            File.ReadLines(PathOf("out.csv")).Skip(1).Select(line => line[..line.LastIndexOf(',')]));
        Assert.Equal(["1.10_3.2.laz", "1.1_3.10.laz"], Listing("clips"));
    }

    [Theory]
    [InlineData("X;Y;h\n1;2;21,5\n3;4;21,50\n", 21.5)]
    [InlineData("X;Y;h\n1;2;1,250\n", 1.25)]
    [InlineData("X,Y,h\n\"1,5\",2,\"1,250\"\n", 1.25)]
    [InlineData("X,Y,h\n1,2,\u22123.5\n3,4,dead\n", -3.5)]
    [InlineData("X,Y,h\n1,2,\"1,250\"\n", double.NaN)]
    [InlineData("X;Y;h\n1,5;2;1.250\n", double.NaN)]
    [InlineData("X\tY\th\n1.5\t2\t1,250\n", double.NaN)]
    public void A_cell_is_a_number_unless_its_mark_may_group_thousands(string text, double height) =>
        Assert.Equal(height, Feature.Of([], Read(text).Table.Read().First().Values).Number(2));

    [Theory]
    [InlineData("", "Total,,,63\n", 5)]
    [InlineData("", "Mean,20,30,21\n", 5)]
    [InlineData("", "Σύνολο,60,90,63\n", 5)]
    [InlineData("", "Source: field crew\n", 5)]
    [InlineData(",m,m,m\n", "", 2)]
    [InlineData("-,-,-,-\n", "", 2)]
    [InlineData("Plot 1 Total,,,0\n", "", 2)]
    public void Units_totals_and_notes_are_no_trees(string above, string below, int line)
    {
        Table table = Read($"tree,X,Y,h\n{above}1,10,20,20\n2,20,30,21\n3,30,40,22\n{below}").Table;

        Assert.Equal([1L, 2L, 3L], table.Read().Select(row => row.Values[0]));
        Assert.StartsWith($"Line {line} of list.csv is left out", table.Warning, StringComparison.Ordinal);
    }

    [Fact]
    public void Trees_that_only_resemble_totals_are_kept()
    {
        Table table = Read("damage,X,Y\ntotal,1,1\nnone,2,2\nnone,3,3\nlost,,\n").Table;

        Assert.Equal(4, table.Read().Count());
        Assert.Null(table.Warning);
    }

    [Theory]
    [InlineData("X,Y,note\n1,2,\"open\n3,4,b\n", "Line 2")]
    [InlineData("X,Y,note\n1,2,\"two\nlines\"\n3,x,b\n", "Line 4")]
    [InlineData(" \n", "is empty")]
    public void A_fault_is_named_by_its_line(string text, string cause) => Assert.Contains(
        cause, Assert.Throws<JobException>(() => Read(text).Table.Read().Count()).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData(1250, "Białowieża Świętokrzyskie Żółte Błota Dębowa Góra")]
    [InlineData(1250, "Šumava Křivoklát Třeboň")]
    [InlineData(1251, "Москва")]
    [InlineData(1252, "Épicéa Hêtre Chêne")]
    [InlineData(1252, "400 m²")]
    [InlineData(65001, "Müller")]
    public void Names_keep_their_letters_in_any_code_page(int codePage, string name)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.UTF8;

        TableFile file = Read($"X;Y;name\r\n5,5;5;{name}\r\n", encoding);

        Assert.Equal(name, file.Table.Read().Single().Values[2]);
        Assert.Equal(codePage == 65001, file.EncodingWarning is null);
    }

    [Fact]
    public void A_table_without_places_is_found_under_its_title()
    {
        Save("plots.csv", "Plots, 2024\nCount;2\n\nplot;volume;zmax\na;310,5;21\nb;122;14,5\n");

        var layer = new UserLayer(PathOf("plots.csv"), null, needsPlaces: false);

        Assert.Equal(["plot", "volume", "zmax"], layer.Fields.Select(field => field.Name));
        Assert.Equal([310.5, 122.0], layer.Read().Select(row => row.Values[1]));
    }

    private static TableFile Read(string text, Encoding? encoding = null) =>
        TableFile.ReadText(new MemoryByteSource("list.csv", (encoding ?? Encoding.UTF8).GetBytes(text)));
}
