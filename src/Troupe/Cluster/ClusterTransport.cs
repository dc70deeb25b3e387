using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using Akka.Actor;
using Akka.Configuration;
using Akka.Remote.Transport;
using Google.Protobuf;

namespace Troupe.Cluster;

/// <summary>
/// Akka.Remote over blocking sockets, which need no pool thread. It carries only membership and placement. A connection must
/// show the cluster's secret, after mutual TLS if the node has a certificate, before Akka sees a byte of it.
/// </summary>
internal sealed class ClusterTransport : Transport
{
    private const int MaxFrameBytes = 4 << 20, MaxGreetings = 64, GreetingMilliseconds = 3000;
    private readonly ClusterPlacement _cluster;
    private readonly ConcurrentDictionary<Socket, bool> _sockets = [];
    private int _greetings;

    public ClusterTransport(ActorSystem system, Config config)
    {
        (System, Config, SchemeIdentifier, MaximumPayloadBytes) = (system, config, AkkaSystem.Scheme, MaxFrameBytes / 2);
        _cluster = ClusterPlacement.Of(system);
    }

    private Address Local => _cluster.Address.WithProtocol(AkkaSystem.Scheme);

    public override bool IsResponsibleFor(Address remote) => true;

    public override Task<(Address, TaskCompletionSource<IAssociationEventListener>)> Listen()
    {
        var listener = new TaskCompletionSource<IAssociationEventListener>();
        OnThread(() => Accept(listener.Task.Result));
        return Task.FromResult((Local, listener));
    }

    public override Task<AssociationHandle> Associate(Address remoteAddress)
    {
        var associated = new TaskCompletionSource<AssociationHandle>();
        OnThread(() => Serve(new(SocketType.Stream, ProtocolType.Tcp), remoteAddress, associated.SetResult, error => associated.TrySetException(new InvalidAssociationException($"{remoteAddress}: {error.Message}"))));
        return associated.Task;
    }

    public override Task<bool> Shutdown()
    {
        _cluster.Listener.Dispose();
        foreach (var socket in _sockets.Keys) socket.Dispose();
        return Task.FromResult(true);
    }

    private static void OnThread(Action run) => new Thread(() => run(), 256 << 10) { IsBackground = true, Name = "Troupe cluster" }.UnsafeStart();

    private void Accept(IAssociationEventListener listener)
    {
        while (true)
        {
            try
            {
                var socket = _cluster.Listener.Accept();
                if (Volatile.Read(ref _greetings) >= MaxGreetings) socket.Dispose();
                else OnThread(() => Serve(socket, null, handle => listener.Notify(new InboundAssociation(handle)), _ => { }));
            }
            catch (Exception e) when (e is ObjectDisposedException or InvalidOperationException) { return; }
            catch (SocketException) { Thread.Sleep(20); }
        }
    }

    private void Serve(Socket socket, Address? remote, Action<AssociationHandle> opened, Action<Exception> failed)
    {
        _sockets[socket] = true;
        Association? association = null;
        IHandleEventListener? reader = null;
        try
        {
            var stream = Greet(socket, remote);
            association = new(Local, remote ?? new(AkkaSystem.Scheme, AkkaSystem.Name, "inbound", ((IPEndPoint)socket.RemoteEndPoint!).Port), stream);
            opened(association);
            OnThread(association.Drain);
            if (!association.ReadHandlerSource.Task.Wait(30_000)) return;
            reader = association.ReadHandlerSource.Task.Result;
            var head = new byte[4];
            while (true)
            {
                stream.ReadExactly(head);
                var body = new byte[BinaryPrimitives.ReadInt32LittleEndian(head) is >= 0 and <= MaxFrameBytes and var length ? length : throw new InvalidDataException()];
                stream.ReadExactly(body);
                reader.Notify(new InboundPayload(UnsafeByteOperations.UnsafeWrap(body)));
            }
        }
        catch (Exception e) { failed(e); }
        finally
        {
            reader?.Notify(new Disassociated(DisassociateInfo.Unknown));
            association?.End();
            socket.Dispose();
            _sockets.TryRemove(socket, out _);
        }
    }

    private Stream Greet(Socket socket, Address? remote)
    {
        Interlocked.Increment(ref _greetings);
        try
        {
            var node = _cluster.Node;
            using var limit = new Timer(_ => socket.Dispose(), null, GreetingMilliseconds, Timeout.Infinite);
            if (remote is not null) socket.Connect(remote.Host!.Trim('[', ']'), remote.Port!.Value);
            socket.NoDelay = true;
            Stream stream = new NetworkStream(socket, ownsSocket: true);
            if (node.Security.Tls is { } tls)
            {
                var secured = new SslStream(stream);
                if (remote is null) secured.AuthenticateAsServer(node.Security.ForServer(requireCertificate: true));
                else secured.AuthenticateAsClient(tls.ForClient(remote.Host!.Trim('[', ']')));
                stream = secured;
            }
            var secret = Encoding.ASCII.GetBytes(node.ClusterSecret!);
            if (remote is not null) stream.Write(secret);
            else stream.ReadExactly(secret);
            return Security.Access.Matches(Encoding.ASCII.GetString(secret), node.ClusterSecret) ? stream : throw new InvalidDataException();
        }
        catch (System.Security.Authentication.AuthenticationException e) when (remote is not null)
        {
            _cluster.LastRefusal = $"TLS with {remote.Host}:{remote.Port} failed: {e.Message}";
            throw;
        }
        finally { Interlocked.Decrement(ref _greetings); }
    }

    [System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The queue holds no handle, and Akka may write to it after the end.")]
    private sealed class Association(Address local, Address remote, Stream stream) : AssociationHandle(local, remote)
    {
        private readonly BlockingCollection<ByteString> _outgoing = new(10_000);

        public override bool Write(ByteString payload)
        {
            try { return _outgoing.TryAdd(payload); }
            catch (InvalidOperationException) { return false; }
        }

        [Obsolete("Akka calls it, and marks it so itself.")]
        public override void Disassociate()
        {
            End();
            // A writer that is stuck on a dead peer never gets to close the stream.
            _ = Task.Delay(1000).ContinueWith(_ => stream.Dispose(), TaskScheduler.Default);
        }

        public void End() => _outgoing.CompleteAdding();

        public void Drain()
        {
            try
            {
                foreach (var payload in _outgoing.GetConsumingEnumerable())
                {
                    var frame = new byte[4 + payload.Length];
                    BinaryPrimitives.WriteInt32LittleEndian(frame, payload.Length);
                    payload.CopyTo(frame, 4);
                    stream.Write(frame);
                }
            }
            catch (Exception e) when (e is IOException or ObjectDisposedException or InvalidOperationException) { }
            stream.Dispose();
        }
    }
}
