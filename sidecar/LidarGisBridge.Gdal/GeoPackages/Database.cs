using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.GeoPackages;

/// <summary>An existing SQLite file, open for one thread to write.</summary>
internal sealed class Database : IDisposable
{
    private readonly string path;
    private readonly List<nint> statements = [];
    private nint handle;

    public Database(string path)
    {
        this.path = path;
        int status = Sqlite.Open(path, out handle, Sqlite.ReadWrite | Sqlite.NoMutex, 0);
        if (status != 0)
        {
            Dispose();
            Check(status);
        }
    }

    /// <summary>The name of a table, column or trigger, for use in SQL.</summary>
    public static string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>A statement that lasts as long as the file is open.</summary>
    public nint Prepare(string text)
    {
        Check(Sqlite.Prepare(handle, text, -1, out nint statement, 0));
        statements.Add(statement);
        return statement;
    }

    /// <summary>Returns the rows that the statement gives, as text.</summary>
    /// <param name="values">For its question marks.</param>
    public List<string[]> Execute(string text, params object?[] values)
    {
        nint statement = Prepare(text);
        foreach ((int index, object? value) in values.Index())
        {
            Bind(statement, index + 1, value);
        }

        List<string[]> rows = [];
        while (Check(Sqlite.Step(statement)) == Sqlite.Row)
        {
            rows.Add([.. Enumerable.Range(0, Sqlite.CountColumns(statement))
                .Select(column => GdalLibrary.Text(Sqlite.GetText(statement, column)))]);
        }

        return rows;
    }

    /// <param name="number">From 1.</param>
    public void Bind(nint statement, int number, object? value) => Check(value switch
    {
        long integer => Sqlite.Bind(statement, number, integer),
        double real when double.IsFinite(real) => Sqlite.Bind(statement, number, real),
        string text => Sqlite.Bind(statement, number, text, -1, Sqlite.Transient),
        byte[] bytes => Sqlite.Bind(statement, number, bytes, bytes.Length, Sqlite.Transient),
        _ => Sqlite.BindNull(statement, number),
    });

    public int Check(int status) => status is 0 or Sqlite.Row or Sqlite.Done
        ? status
        : throw GdalLibrary.WriteFailure(path, GdalLibrary.Text(Sqlite.DescribeStatus(status)));

    /// <summary>What is not committed is undone.</summary>
    public void Dispose()
    {
        statements.ForEach(statement => _ = Sqlite.Release(statement));
        statements.Clear();
        _ = Sqlite.Close(handle);
        handle = 0;
    }
}
