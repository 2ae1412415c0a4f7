namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>One attempt at a request. It is given up when the server stays silent, however long it takes in all.
/// </summary>
internal sealed class Transfer : IDisposable
{
    /// <summary>The first request for a file fetches this much, which nearly always holds its header.</summary>
    public const int HeadLength = 16 << 10;

    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(20);

    private readonly CancellationTokenSource timer;

    public Transfer(CancellationToken cancellation)
    {
        timer = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timer.CancelAfter(LongestSilence);
    }

    public CancellationToken Cancellation => timer.Token;

    /// <param name="length">Null for all that comes.</param>
    public async Task Copy(Stream body, Action<ReadOnlySpan<byte>> write, long? length)
    {
        byte[] buffer = new byte[64 << 10];
        for (long left = length ?? long.MaxValue; left > 0;)
        {
            timer.CancelAfter(LongestSilence);
            int count = await body.ReadAsync(buffer.AsMemory(0, (int)Math.Min(left, buffer.Length)), timer.Token)
                .ConfigureAwait(false);
            if (count == 0 && length is not null)
            {
                throw new IOException("the connection closed early");
            }

            write(buffer.AsSpan(0, count));
            left = count == 0 ? 0 : left - count;
        }
    }

    public void Dispose() => timer.Dispose();
}
