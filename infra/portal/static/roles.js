// Who sees which pages and cards.

export const OVERSEERS = ["market_operator", "regulator"];
export const OPERATORS = [...OVERSEERS, "transmission_operator"];
export const TRADERS = ["participant", "distribution_operator", "transmission_operator"];
export const SENDERS = [...TRADERS, "market_operator"];
export const SIGNED_IN = [...SENDERS, "regulator"];
