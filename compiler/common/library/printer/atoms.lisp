;;;; How numbers, characters, strings and symbols are printed.

;;; Numbers

(defun output-integer (integer stream)
  (let ((base *print-base*))
    (when (and *print-radix* (/= base 10))
      (output-radix-prefix base stream))
    (put-text (integer-to-string integer base) stream)
    (when (and *print-radix* (= base 10))
      (put-char #\. stream))))

(defun output-radix-prefix (base stream)
  (put-char #\# stream)
  (case base
    (2 (put-char #\b stream))
    (8 (put-char #\o stream))
    (16 (put-char #\x stream))
    (t (put-text (integer-to-string base 10) stream)
       (put-char #\r stream))))

(defun output-ratio (ratio stream)
  (when *print-radix*
    (output-radix-prefix *print-base* stream))
  (put-text (integer-to-string (numerator ratio) *print-base*) stream)
  (put-char #\/ stream)
  (put-text (integer-to-string (denominator ratio) *print-base*) stream))

(defun output-complex (number stream)
  (put-text "#C(" stream)
  (output-object (realpart number) stream)
  (put-char #\Space stream)
  (output-object (imagpart number) stream)
  (put-char #\) stream))

(defun float-sign-negative-p (float)
  (minusp (float-sign float)))

;; The shortest digits of FLOAT, and the place of the point among them. Zero has no digits.
(defun printed-float-digits (float)
  (if (zerop float)
      (values "" 0)
      (float-digits-and-exponent float)))

(defun float-exponent-marker (float)
  (let ((default-is-double (member *read-default-float-format* '(double-float long-float))))
    (if (%doublep float)
        (if default-is-double #\e #\d)
        (if default-is-double #\f #\e))))

;; Writes the digits from START to END, with a zero for each place that lies outside the string.
(defun write-digit-range (digits start end stream)
  (let ((first (max start 0))
        (last (min end (%length digits))))
    (write-repeated-char #\0 (- (min end 0) start) stream)
    (when (< first last)
      (put-string digits stream first last))
    (write-repeated-char #\0 (- end (max start (%length digits))) stream)))

(defun output-float (float stream)
  (when (float-sign-negative-p float)
    (put-char #\- stream))
  (multiple-value-bind (digits point) (printed-float-digits float)
    (let* ((marker (float-exponent-marker float))
           (scientific (not (<= -2 point 7)))
           (shown-point (if scientific 1 point)))
      (write-digit-range digits (min 0 (1- shown-point)) shown-point stream)
      (put-char #\. stream)
      (write-digit-range digits shown-point (max (%length digits) (1+ shown-point)) stream)
      (when (or scientific (char/= marker #\e))
        (put-char marker stream)
        (put-text (integer-to-string (- point shown-point) 10) stream)))))

;;; Characters and strings

(defun output-character (char stream)
  (cond ((not (print-escape-p)) (put-char char stream))
        (t (put-text "#\\" stream)
           (if (and (char= char #\Space) (not *print-readably*))
               (put-char char stream)
               (write-character-name char stream)))))

;; Writes the name of a character that cannot be seen, and any other character as itself.
(defun write-character-name (char stream)
  (let ((name (and (or (char= char #\Space) (not (graphic-char-p char))) (char-name char))))
    (if name
        (write-string name stream)
        (put-char char stream))))

(defun write-delimited-string (string delimiter stream)
  (let ((start 0))
    (put-char delimiter stream)
    (dotimes (index (%length string))
      (let ((char (%ref string index)))
        (when (or (eq char delimiter) (eq char #\\))
          (put-string string stream start index)
          (put-char #\\ stream)
          (setq start index))))
    (put-string string stream start (%length string))
    (put-char delimiter stream)))

(defun output-string (string stream)
  (if (print-escape-p)
      (write-delimited-string (simple-string-of string) #\" stream)
      (write-string string stream)))

;;; Symbols

;; What is printed readably must suit the standard readtable.
(definline printed-readtable-case ()
  (if *print-readably* :upcase (readtable-case *readtable*)))

(defun output-symbol (symbol stream)
  (let ((name (symbol-name symbol)))
    (cond ((print-escape-p)
           (output-package-prefix symbol name stream)
           (output-escaped-name name stream))
          (t (output-name-in-case name stream)))))

(defun output-package-prefix (symbol name stream)
  (let ((package (symbol-package symbol)))
    (cond ((keywordp symbol) (put-char #\: stream))
          ((null package)
           (when (or *print-gensym* *print-readably*)
             (put-text "#:" stream)))
          ((or (eq package *package*) (symbol-accessible-by-name-p symbol)))
          (t (output-escaped-name (package-name package) stream)
             (write-string (if (eq (nth-value 1 (find-symbol name package)) :external) ":" "::") stream)))))

;; A table of names is searched more quickly for a symbol than for its name.
(defun symbol-accessible-by-name-p (symbol)
  (multiple-value-bind (found status) (find-in-package symbol (designated-package *package*))
    (and status (eq found symbol))))

(defun output-escaped-name (name stream)
  (if (name-needs-bars-p name)
      (write-delimited-string name #\| stream)
      (output-name-in-case name stream)))

(defun name-needs-bars-p (name)
  (declare (simple-string name))
  (let ((mode (printed-readtable-case))
        (only-dots t)
        (base *print-base*)
        (has-digit nil))
    (dotimes (index (%length name))
      (let* ((char (%ref name index))
             (code (char-code char)))
        (cond ((<= 65 code 90) (when (eq mode :downcase) (return-from name-needs-bars-p t)))
              ((<= 48 code 57) (setq has-digit t))
              ((char-needs-bars-p char mode) (return-from name-needs-bars-p t)))
        (unless (eql char #\.)
          (setq only-dots nil))))
    (or only-dots
        (and (or (> base 10) (and has-digit (not (alpha-char-p (%ref name 0))))) (potential-number-name-p name base)))))

(defun char-needs-bars-p (char mode)
  (case char
    ((#\- #\* #\+) nil)
    ((#\Space #\( #\) #\' #\" #\; #\` #\, #\# #\| #\\ #\:) t)
    (t (or (not (graphic-char-p char))
           (and (eq mode :upcase) (lower-case-p char))
           (and (eq mode :downcase) (upper-case-p char))))))

;; Whether NAME is a potential number, by the rules of section 2.3.1.1 of the standard.
(defun potential-number-name-p (name base)
  (let ((end (%length name))
        (radix (if (find #\. name) 10 (max base 10))))
    (labels ((digitp (char) (digit-char-p char radix))
             (letter-at-p (index) (and (< -1 index end) (alpha-char-p (%ref name index))))
             (allowed-at-p (index)
               (let ((char (%ref name index)))
                 (or (digitp char)
                     (find char "+-/.^_")
                     (and (alpha-char-p char) (not (letter-at-p (1- index))) (not (letter-at-p (1+ index))))))))
      (and (or (digitp (%ref name 0)) (find (%ref name 0) "+-.^_"))
           (not (find (%ref name (1- end)) "+-"))
           (some #'digitp name)
           (loop for index below end always (allowed-at-p index))))))

;; *PRINT-CASE* applies only to letters of the case that the reader folds to.
(defun output-name-in-case (name stream)
  (let ((mode (printed-readtable-case))
        (wanted *print-case*))
    (put-text (cond ((or (eq mode wanted) (eq mode :preserve)) name)
                    ((eq mode :invert) (name-with-case-inverted name))
                    ((eq wanted :upcase) (string-upcase name))
                    ((eq wanted :downcase) (string-downcase name))
                    ((eq wanted :capitalize) (name-capitalized name mode))
                    (t (%type-error wanted '(member :upcase :downcase :capitalize))))
              stream)))

(defun name-with-case-inverted (name)
  (cond ((notany #'lower-case-p name) (string-downcase name))
        ((notany #'upper-case-p name) (string-upcase name))
        (t name)))

(defun name-capitalized (name mode)
  (let ((result (copy-seq name))
        (starts-word t))
    (dotimes (index (%length name) result)
      (let ((char (%ref name index)))
        (%set result index (if (eq mode :upcase)
                               (if starts-word char (char-downcase char))
                               (if starts-word (char-upcase char) char)))
        (setq starts-word (not (alphanumericp char)))))))
