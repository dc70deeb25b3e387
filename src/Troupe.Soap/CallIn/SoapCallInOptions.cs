namespace Troupe.Soap;

/// <summary>How components are served over SOAP.</summary>
public sealed class SoapCallInOptions
{
    /// <summary>The callback components (<c>$SOAP_CALLIN_CB</c>); <c>[self]</c> is the requested service. PRE runs in this order, and POST in reverse.</summary>
    public IList<string> Callbacks { get; } = [];

    /// <summary>Whether Troupe's own faults put all that they say in <c>faultstring</c> (<c>$SOAP_CALLIN_FAULT=limited</c>).</summary>
    public bool LimitedFaults { get; set; }
}
