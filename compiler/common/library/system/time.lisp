;;;; The clocks and the calendar.

(defconstant internal-time-units-per-second 1000000)

;; What the steady clock showed when it was first asked.
(defvar *first-real-time* nil)
(at-start (lambda () (setq *first-real-time* nil)))

(defun get-internal-real-time ()
  (let ((now (%clock 1)))
    (- now (or *first-real-time* (setq *first-real-time* now)))))

(defun get-internal-run-time ()
  (%clock 2))

(defun sleep (seconds)
  (unless (typep seconds '(real 0))
    (%type-error seconds '(real 0)))
  (%sleep (min (ceiling (* (rational seconds) 1000000)) most-positive-fixnum)))

(defun call-timing (function)
  (let ((real (get-internal-real-time))
        (run (get-internal-run-time)))
    (unwind-protect (funcall function)
      (format *trace-output* "~&Evaluation took:~%  ~,3F seconds of real time~%  ~,6F seconds of total run time~%~%"
              (/ (- (get-internal-real-time) real) 1d6)
              (/ (- (get-internal-run-time) run) 1d6)))))

(defmacro time (form)
  `(call-timing (lambda () ,form)))

;;; The calendar

(defun universal-time-of-unix (seconds)
  (+ seconds 2208988800))

(defun get-universal-time ()
  (universal-time-of-unix (floor (%clock 0) 1000000)))

;; How many seconds the local time is ahead of Greenwich at UNIVERSAL-TIME, and whether that is summer time.
(defun local-time-offset (universal-time)
  (let ((zone (%local-zone (min (- universal-time (universal-time-of-unix 0)) (ash 1 40)))))
    (values (car zone) (cdr zone))))

;; How many days after 1 January 1900 a month starts. Years are counted from March, so that a leap day comes last.
(defun days-before-month (month year)
  (let ((year (if (< month 3) (1- year) year)))
    (+ (* 365 year) (floor year 4) (- (floor year 100)) (floor year 400)
       (floor (+ (* 153 (mod (- month 3) 12)) 2) 5)
       -693901)))

;; The date, the month and the year of the day that many DAYS after 1 January 1900.
(defun calendar-date (days)
  (let* ((year (loop for year downfrom (+ 1901 (floor (* days 400) 146097))
                     when (<= (days-before-month 1 year) days) return year))
         (month (loop for month downfrom 12
                      when (<= (days-before-month month year) days) return month)))
    (values (1+ (- days (days-before-month month year))) month year)))

(defun decode-universal-time (universal-time &optional time-zone)
  (check-type universal-time (integer 0))
  (check-type time-zone (or null (rational -24 24)))
  (multiple-value-bind (offset is-summer) (if time-zone (* time-zone -3600) (local-time-offset universal-time))
    (multiple-value-bind (days seconds) (floor (+ universal-time offset) 86400)
      (multiple-value-bind (date month year) (calendar-date days)
        (values (mod seconds 60) (mod (floor seconds 60) 60) (floor seconds 3600) date month year (mod days 7)
                is-summer (+ (/ offset -3600) (if is-summer 1 0)))))))

(defun get-decoded-time ()
  (decode-universal-time (get-universal-time)))

;; A year below 100 is the one with those last digits that is within fifty years of now.
(defun full-year (year)
  (if (< year 100)
      (let ((earliest (- (nth-value 5 (get-decoded-time)) 50)))
        (+ earliest (mod (- year earliest) 100)))
      year))

(defun encode-universal-time (second minute hour date month year &optional time-zone)
  (check-type second (integer 0 59))
  (check-type minute (integer 0 59))
  (check-type hour (integer 0 23))
  (check-type date (integer 1 31))
  (check-type month (integer 1 12))
  (check-type year (or (integer 0 99) (integer 1899)))
  (check-type time-zone (or null (rational -24 24)))
  (let ((local (+ second (* 60 minute) (* 3600 hour) (* 86400 (+ (days-before-month month (full-year year)) date -1)))))
    (if time-zone
        (+ local (* time-zone 3600))
        (- local (local-time-offset (- local (local-time-offset local)))))))
