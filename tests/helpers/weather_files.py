"""The same made-up three days in each weather format."""

DAYS = {
    "tmin": [5.0, 6.0, -1.5],
    "tmax": [15.0, 16.5, 17.0],
    "radiation": [9.0, 10.8, 7.2],
    "rain": [0.0, 2.54, 0.0],
    "vapour_pressure": [0.8, 0.9, 1.0],
    "wind": [2.5, 5.0, 1.25],
}
"""From 28 February 2004, at latitude 45.5."""

FILES = {
    "DSSAT": """*WEATHER DATA : Sête
! a comment
@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT
  SETE   45.500  -10.250   120  12.0  10.0   2.0   2.0
@DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND  VAPR
04059   9.0  15.0   5.0   0.0       216.0  0.80
04060  10.8A 16.5   6.0  2.54       432.0  0.90
04061   7.2  17.0  -1.5   0.0e-99.0 108.0  1.00
""",
    "AgMIP": """*WEATHER DATA : Sête

@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT
  SETE   45.500  -10.250   120  12.0  10.0 -99.0   2.0
@DATE    YYYY  MM  DD  SRAD  TMAX  TMIN  RAIN  WIND  DEWP  VPRS  RHUM
2004059  2004   2  28   9.0  15.0   5.0   0.0   2.5   4.8   8.0    25
2004060  2004   2  29  10.8  16.5   6.0  2.54   5.0   8.1   9.0    42
2004061  2004   3   1   7.2  17.0  -1.5   0.0  1.25  11.9  10.0    52
""",
    "APSIM": """[weather.met.weather]
!station name = Sête "north
Latitude=45.5 (DECIMAL DEGREES) ! latitude = 3
longitude = -10.25

Date Radn MaxT MinT Rain vp wind code
(dd/MM/yyyy) (MJ^m2) (oC) (oC) (mm) () (m/s) ()
28/02/2004 9.0 15.0 5.0 0 8.0 2.5 400020
29/02/2004\t10.8 16.5 6.0 2.54 9.0 5.0 400020
01/03/2004 7.2 17.0 -1.5 0 10.0 1.25 400020
""",
    "CABO": """* Station name: Sête
 -10.25  45.50   120. -0.18 -0.55
-999 2004  59      3     1     1       1     1     1
   1 2004  59  9000.   5.0  15.0   0.800   2.5   0.0
   1 2004  60 10800.   6.0  16.5   0.900   5.0  2.54
   1 2004  61  7200.  -1.5  17.0   1.000  1.25   0.0
""",
    "PCSE": """## Site Characteristics
Station     = 'Sête, latitude 3'
Longitude = -10.25; Latitude = 45.5; Elevation = 120; AngstromA = 0.18; AngstromB = 0.55; HasSunshine = False
## Daily weather observations
DAY,IRRAD,TMIN,TMAX,VAP,WIND,RAIN,SNOWDEPTH
20040228,9000,5,15,0.8,2.5,0,NaN
20040229,10800,6,16.5,0.9,5,2.54,NaN
20040301,7200,-1.5,17,1,1.25,0,NaN
""",
    "NASA POWER": """-BEGIN HEADER-,,,
Location: Latitude  45.5   Longitude -10.25 ,,,
Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 120.0 meters,,,
The value for missing source data that cannot be computed: -999 ,,,
T2M_MAX               MERRA-2 Temperature at 2 Meters Maximum (C) ,,,
ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (kW-hr/m^2/day) ,,,
-END HEADER-,,,
YEAR,MO,DY,T2M_MAX,T2M_MIN,ALLSKY_SFC_SW_DWN,PRECTOTCORR,WS10M,WS2M,WS2M_MAX
2004,2,28,15,5,2.5,0,9,2.5,9
2004,2,29,16.5,6,3.0,2.54,9,5,9
2004,3,1,17,-1.5,2.0,0,9,1.25,9
""",
    "Open-Meteo": """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
45.5,-10.25,120.0,0,GMT,GMT

time,temperature_2m_max (°F),temperature_2m_min (°F),rain_sum (inch),precipitation_sum (inch),\
wind_speed_10m_max (mp/h),shortwave_radiation_sum (MJ/m²)
2004-02-28,59.0,41.0,0,0,20,9.0
2004-02-29,61.7,42.8,0,0.1,20,10.8
2004-03-01,62.6,29.3,0,0,20,7.2
""",
    "table": """Station Sête, latitude: 45.5 N, longitude: 10.25 W
Year,DOY,Min. temp [°C],tmax_K,Solar radiation (J/cm²),Precip (0.1 mm),vp_hPa,Wind speed 2m (km/h),remark
2004,59,5,288.15,900,0,8,9,fine
2004,60,6,289.65,1080,25.4,9,18,
2004,61,-1.5,290.15,720,0,10,4.5,frost
""",
}
