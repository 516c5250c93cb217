// Written by `plangate types`. Run it again when the catalog's features change.
import 'plangate';

declare module 'plangate' {
  interface Features {
    /** Events */
    events: 'limit';
    /** CSV export */
    export_csv: 'boolean';
    /** Forecasts */
    forecasts: 'boolean';
    /** Funnels */
    funnels: 'boolean';
    /** Days of history */
    history_days: 'config';
  }
}
