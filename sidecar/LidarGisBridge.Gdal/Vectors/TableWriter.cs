using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>Puts keys and values into a table of two columns, without making SQL of each row.</summary>
internal sealed class TableWriter : IDisposable
{
    private readonly string path;
    private readonly nint statement;

    /// <param name="database">SQLite's handle of the file at <paramref name="path"/>.</param>
    /// <param name="table">Its name, quoted.</param>
    public TableWriter(nint database, string path, string table)
    {
        this.path = path;
        Check(Sqlite.Prepare(database, $"REPLACE INTO {table} VALUES (?, ?)", -1, out statement, 0));
    }

    public void Put(long key, long value)
    {
        Check(Sqlite.Bind(statement, 2, value));
        Finish(key);
    }

    public void Put(long key, ReadOnlySpan<byte> value)
    {
        Check(Sqlite.Bind(statement, 2, value, value.Length, Sqlite.Transient));
        Finish(key);
    }

    public void Dispose() => _ = Sqlite.Release(statement);

    private void Finish(long key)
    {
        Check(Sqlite.Bind(statement, 1, key));
        Check(Sqlite.Step(statement));
        Check(Sqlite.Reset(statement));
    }

    private void Check(int status)
    {
        if (status is not (0 or Sqlite.Done))
        {
            throw GdalLibrary.WriteFailure(path, GdalLibrary.Text(Sqlite.DescribeStatus(status)));
        }
    }
}
